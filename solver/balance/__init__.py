"""The weights that cancel the shaking, and what they leave."""
