"""The Limits and capital page."""
