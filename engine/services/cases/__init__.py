"""A referral from opening to attendance. Each use case checks who asks, and happens whole or not at all."""
