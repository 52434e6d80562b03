"""Declared capacity: the ledger of slots, and what destinations say of it."""
