"""The Market data page."""
