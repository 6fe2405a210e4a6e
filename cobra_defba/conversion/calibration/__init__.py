"""Changing kcats until a model grows, eats and spills as the real cell does."""
