"""The only code that knows YAML: load, schema, export and accept."""
