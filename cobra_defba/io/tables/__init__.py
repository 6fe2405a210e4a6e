"""Tables of kcats, proteins, feeds and media, as people keep them."""
