"""The source model, read into a draft whatever tool wrote it."""
