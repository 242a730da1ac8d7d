"""The host's side of source plugins: their contract, and the services that they are given."""
