"""Running notebooks into the archive. Nothing here knows about salmon."""
