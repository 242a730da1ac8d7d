"""Asking the same questions of earlier days, to score the answers or to fill in a history."""
