"""Checked values that figures are made from. Nothing here reads a user's file or prices."""
