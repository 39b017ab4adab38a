"""The checked schema of a scenario, and its signals and shocks resolved to arrays."""
