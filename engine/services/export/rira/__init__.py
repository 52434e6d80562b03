"""Cases as documents of the national registry of regulated care (RIRA, on the RNDS). See docs/registry.md."""
