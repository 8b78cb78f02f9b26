"""Sizing a model of the user's own to an unbalance."""
