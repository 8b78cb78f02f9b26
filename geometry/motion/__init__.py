"""Pistons and rods, and the room that they need through a turn."""
