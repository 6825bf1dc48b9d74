"""Compares the file with the org, and settles the verdict."""
