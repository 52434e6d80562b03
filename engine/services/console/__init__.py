"""What the console reads and keeps. Whatever takes a `Staff` checks her roles, and limits itself to her scope."""
