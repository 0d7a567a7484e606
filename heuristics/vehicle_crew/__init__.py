"""Searches over blocks and duties at once: our simulated annealing, and the paper's in `ils_vnd_btra`."""
