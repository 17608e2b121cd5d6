"""The report job: self-contained HTML pages from the published snapshot."""
