"""Messages on their way in and out, whatever their channel."""
