"""What a finished part is, and the proof that its files weigh what they should."""
