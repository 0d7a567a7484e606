"""Crew scheduling."""
