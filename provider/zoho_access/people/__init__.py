"""Reads staff lists: who is here, who has left, and when. No other cell of a list leaves this package."""
