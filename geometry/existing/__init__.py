"""Parts from elsewhere: their bodies and axis, and where they can be drilled."""
