"""Alembic's scripts, which bring a store of any earlier release up to date."""
