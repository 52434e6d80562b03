"""The encaminha command."""
