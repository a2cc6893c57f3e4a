"""A new user's way from raw files to a report. `python -m tests.tour` takes the manual's pictures on it."""
