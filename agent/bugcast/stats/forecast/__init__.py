"""The failures to come, and those that will be open. docs/method.md explains the method."""
