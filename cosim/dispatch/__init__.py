"""The mathematics of the plant: pure functions of units and quotes."""
