"""Rules that judge the file and Zoho: the built-in ones, and a team's own in Python or Rego."""
