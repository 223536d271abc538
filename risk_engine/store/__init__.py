"""What users keep: each format, and every earlier version of it."""
