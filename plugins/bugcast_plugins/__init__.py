"""The built-in models and sources. They are ordinary plugins."""
