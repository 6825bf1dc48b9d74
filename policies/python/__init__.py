"""Lets the tests import the rules beside them."""
