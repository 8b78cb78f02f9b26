"""A part from elsewhere: `survey/` makes one rotor of its bodies, and the rest corrects it."""
