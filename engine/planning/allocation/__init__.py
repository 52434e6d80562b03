"""Sharing free slots among those who wait: who is placed, where, and in what order."""
