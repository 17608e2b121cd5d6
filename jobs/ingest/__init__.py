"""The ingest job: from users' files to stored series."""
