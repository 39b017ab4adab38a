"""The plant, the grid and the two buyers, as Mesa agents that know each other only by messages."""
