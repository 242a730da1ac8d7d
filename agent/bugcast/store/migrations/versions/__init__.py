"""A file per change of schema. Once released, a file is never edited."""
