"""Searches for crew plans: our annealing, and Acosta's constructive-evolutionary algorithm."""
