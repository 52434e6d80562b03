"""The rules of a case. Pure."""
