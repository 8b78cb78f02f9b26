"""Sheets of lines, texts and dimensions, which know nothing of parts; and their PDF and DXF."""
