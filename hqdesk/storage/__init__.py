"""A workspace: its history, its documents, backups and migrations."""
