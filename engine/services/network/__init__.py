"""The network as staff see it and edit it."""
