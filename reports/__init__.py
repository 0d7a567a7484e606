"""What people read: summaries, progress and output files."""
