"""Readings of a solution, and its sensitivity, variability and step error."""
