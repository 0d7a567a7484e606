"""Column generation over drivers' duties: the one engine of `crew` and `vehicle-crew`.

Here a duty's *reduced cost* is its cost less the duals of its pieces. The duals of the rows that count duties
are in the *threshold* that it must be under.
"""
