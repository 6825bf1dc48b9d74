"""Open Policy Agent, run as a child process."""
