"""Searches for the clustered TSP: our own and the paper's."""
