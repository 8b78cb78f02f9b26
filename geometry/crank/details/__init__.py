"""What a crankshaft has besides plain webs and journals: ends, holes, tapers, fits and bolts."""
