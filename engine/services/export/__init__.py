"""Cases for other systems. No label, note or identity leaves this way."""
