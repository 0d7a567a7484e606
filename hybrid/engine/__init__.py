"""One solve: its run, its workers, its bounds and its incumbent."""
