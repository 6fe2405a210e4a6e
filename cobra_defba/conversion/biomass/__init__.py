"""What the converted cell is made of, how it makes that, and what its upkeep costs."""
