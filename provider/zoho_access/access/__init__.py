"""What a person can do in an org."""
