"""The crankshaft: its journals are laid out, then its lobes are sized, and then it is built."""
