"""Runs models and heuristics together."""
