"""The whole machine as the user describes it, checked and in the solver's units."""
