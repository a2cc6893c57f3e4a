"""Everything that Ambuplan computes."""
