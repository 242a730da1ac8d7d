"""What may happen to a stream: its new failures and its open ones. No policy is known here."""
