"""The demo: example staff, a simulated past, and a page that shows both sides of a referral."""
