"""One dispatcher for every chat channel: order, pace, retries, receipts and falling back."""
