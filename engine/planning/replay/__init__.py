"""A past month's demand, run patient by patient through each way of ordering the options."""
