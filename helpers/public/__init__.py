"""Public data: the pinned files, fetching them, and an importer for each tidy table."""
