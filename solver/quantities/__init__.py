"""Numbers as people write them: units, materials, standard sizes, and the keys that hold them."""
