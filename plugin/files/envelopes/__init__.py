"""Reading the shape that a lobe is cut from, out of a DXF file or a CadQuery sketch."""
