"""Electricity tariffs and their bills."""
