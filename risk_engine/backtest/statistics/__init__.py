"""Statistical tests of VaR and ES forecasts, as functions of arrays."""
