"""`plan`: a week of blocks and duties, and its roster."""
