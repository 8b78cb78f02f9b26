"""Drawings for the shop: what goes on the sheets of each kind of part, and their files."""
