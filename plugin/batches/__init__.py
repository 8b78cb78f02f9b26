"""Many builds at once, such that a fault costs one row and an interrupted run can carry on."""
