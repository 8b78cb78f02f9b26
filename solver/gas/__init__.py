"""The pressure in the cylinders: from `[pressure]` to a curve over one cycle."""
