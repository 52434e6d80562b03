"""Setting a deployment up, checking its health, and backing it up."""
