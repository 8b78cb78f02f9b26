"""Exact 2D shapes of lines and arcs, and their sizing to an m·r. No solid is built here."""
