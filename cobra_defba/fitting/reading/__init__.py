"""From a table as people keep it to measurements in a model's ids and units."""
