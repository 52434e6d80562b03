"""SMS, through Zenvia."""
