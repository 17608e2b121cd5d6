"""What runs: readers, ingest, refresh and the command line."""
