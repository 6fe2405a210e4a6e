"""What the methods share: the best plan over one window, and its steps read back."""
