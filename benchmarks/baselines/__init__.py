"""Baselines written for the benchmarks, and the means to measure in a fresh process."""
