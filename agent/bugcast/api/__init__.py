"""The functions of the Python API, which check their arguments and find the installed models."""
