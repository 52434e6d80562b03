"""WhatsApp, through the Cloud API of Meta or of a provider."""
