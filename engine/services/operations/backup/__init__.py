"""Backing a deployment up, restoring it, and moving it to another database."""
