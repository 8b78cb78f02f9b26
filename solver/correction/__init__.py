"""From the measured unbalance of a part that exists to the holes or weights that correct it."""
