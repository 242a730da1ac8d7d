"""Statistics, as pure functions of arrays: no clock, database, network or plugin manager."""
