"""One module per problem, sharing no code with the solvers.

`tiny_instance(seed)` draws a small, awkward instance. `brute_force(instance)` returns the best objective
values as a tuple, or None when no plan exists. `REFUSALS`, if present, names the methods that may refuse an
instance.
"""
