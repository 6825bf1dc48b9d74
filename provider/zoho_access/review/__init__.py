"""Compares two revisions of the access file."""
