"""What the converted cell is given to eat, and how fast it may take it up."""
