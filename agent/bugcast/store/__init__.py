"""What the agent keeps between runs."""
