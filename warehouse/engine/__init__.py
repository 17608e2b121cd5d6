"""Running analyses: what is stale, in which order, and in which batches. It is handed the registry."""
