"""Carries a plan out. The only code that writes to Zoho."""
