"""Compiled metaheuristics: the papers' methods and our own."""
