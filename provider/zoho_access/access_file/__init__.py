"""Loads, exports and edits the access file."""
