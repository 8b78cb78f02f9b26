"""The cylinders: from `[engine]` and its layout to slider-cranks that move and fire."""
