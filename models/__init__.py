"""MIP and LP formulations, pricing and cuts: bounds and warm starts."""
