"""Where a crankshaft's journals and webs lie along its axis, and how large they are."""
