"""Looking the network over and correcting it by hand, with all that each correction affects."""
