"""Puts changes in order, tries them on a copy of the org, and checks the guards."""
