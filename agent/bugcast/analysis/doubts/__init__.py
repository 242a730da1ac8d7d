"""What in the data may not mean what it seems, and how much worse its other reading would be."""
