"""Find the missing ones: the values marked "?" that make chosen loads vanish."""
