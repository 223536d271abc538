"""The Confidence intervals and Multi-period Monte Carlo pages."""
