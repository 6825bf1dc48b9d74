"""What a kind must give, and the tools that it is handed. Nothing here does any I/O."""
