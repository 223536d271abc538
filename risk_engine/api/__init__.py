"""The functions behind `import risk_engine`: from files or tables to results."""
