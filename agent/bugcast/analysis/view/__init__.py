"""The one description of a stream, from which every output is drawn."""
