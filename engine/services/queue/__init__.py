"""The line and its rounds: who gets each slot that comes free."""
