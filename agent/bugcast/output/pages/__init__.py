"""HTML that needs no outside assets: the agent's pages, and reports."""
