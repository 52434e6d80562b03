"""Settings and the data that ships."""
