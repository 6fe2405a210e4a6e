"""Measured time courses: reading them, comparing a run with them, and fitting a model."""
