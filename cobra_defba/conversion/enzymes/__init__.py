"""Which enzymes each reaction has, with their masses and kcats."""
