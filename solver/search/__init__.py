"""Which crank? Every one that fires a machine's cylinders evenly, ranked by its loads."""
