"""A named portfolio that is remembered: its draft, its policy and its daily record."""
