"""Rules in Rego, by conftest's conventions, over the JSON plan."""
