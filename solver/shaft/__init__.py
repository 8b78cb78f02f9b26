"""What a shaft carries: its bending, its bearings' loads, and weights placed to ease them."""
