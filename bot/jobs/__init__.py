"""What runs by itself: the inbox, the outbox, deadlines and the month."""
