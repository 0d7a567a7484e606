"""Searches for rosters: the VNS of Silva and Prates, and our own."""
