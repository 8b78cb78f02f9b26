"""Every balancing part but the crankshaft: counterweights, discs, shafts, tails and holes."""
