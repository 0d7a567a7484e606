"""Searches for pickup and delivery: ours, and the paper's."""
