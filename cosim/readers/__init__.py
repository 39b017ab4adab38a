"""Users' files, turned into time series."""
