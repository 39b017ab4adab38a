"""Sweeps: a grid over scenario keys, times seeded replicas."""
