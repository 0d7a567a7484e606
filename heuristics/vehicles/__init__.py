"""Constructions of blocks."""
