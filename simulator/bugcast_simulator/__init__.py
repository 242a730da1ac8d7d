"""Synthetic failure streams with a known truth."""
