"""What the conversion adds: enzymes, their kcats and synthesis, and what the cell owes."""
