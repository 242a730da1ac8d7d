"""From a stream to its outlook, its readiness and its view. Nothing here has a clock, a store or plugins."""
