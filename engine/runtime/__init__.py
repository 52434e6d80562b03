"""What every use case runs on: the deployment, its unit of work, its keys and its background jobs."""
