"""The Forwards and options page."""
