"""`accept`: writes what Zoho holds into the access file."""
