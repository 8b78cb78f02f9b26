"""Weighing and correcting a part that already exists."""
