"""Making sense of a part from elsewhere: its bodies, its axis and its crankpins."""
