"""Finding the values at which a costly model has a wanted unbalance, in few builds of it."""
