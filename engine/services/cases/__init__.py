"""A referral from opening to attendance. Each use case checks who asks, and raises before it changes anything."""
