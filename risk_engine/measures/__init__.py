"""From a forecast to VaR and ES, with their intervals, contributions and diagnostics."""
