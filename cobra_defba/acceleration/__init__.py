"""The ways to solve a window faster than as one LP."""
