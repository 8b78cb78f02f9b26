"""From the loose strokes of a drawing to one checked, closed shape of lines and arcs."""
