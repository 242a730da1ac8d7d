"""The predictive distribution of failures to come. docs/readiness.md explains the method."""
