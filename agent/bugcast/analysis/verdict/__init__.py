"""A policy's limits, held against an outlook and against the worse reading of each doubt."""
