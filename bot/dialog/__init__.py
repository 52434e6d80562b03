"""The conversation, free of any channel."""
