"""Users' files: tracker exports and plain failure data."""
