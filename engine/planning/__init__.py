"""Arrays in, checked answers out. Pure."""
