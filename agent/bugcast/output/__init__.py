"""How a view is drawn: in a terminal, as JSON, as metrics and as a page."""
