"""Parts sized to a solved m·r, and the weighing that proves them.

Every part is sized on its 2D outline, where area and moment have closed forms, and only then
built as a solid. The public names are those that `cq_balance` exports.
"""
