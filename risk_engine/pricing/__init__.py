"""Positions tied to risk factors on one calendar, and their worth when the factors move."""
