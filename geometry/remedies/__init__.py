"""What would make a refused crankshaft fit: changes to the machine, each solved and built again."""
