"""The release verdict: a policy, held against a forecast."""
