"""Talking to the national registry (RNDS). See docs/registry.md."""
