"""Issues, the rules that make one a failure, and the streams selected from them."""
