"""The database: its schema, its one writer, publishing and backups."""
