"""The Mesa model on its SimPy clock, the logger, and the result with its files."""
