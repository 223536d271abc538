"""A book as dated flows: its ladder, its hedge ratios, and its cash flow at risk."""
