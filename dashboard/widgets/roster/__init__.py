"""A roster as pages show it: the week in one picture, bars, a sheet for the wall, and a table to edit."""
