"""The sections of the pages, by topic."""
