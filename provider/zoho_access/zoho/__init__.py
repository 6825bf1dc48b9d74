"""The only code that knows how Zoho is spoken to."""
