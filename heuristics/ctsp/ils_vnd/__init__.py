"""The iterated local search of Mestria, Ochi and Martins."""
