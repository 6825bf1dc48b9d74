"""regopy, which judges where OPA is missing. This code is frozen: the cure for a difference from OPA is to use OPA."""
