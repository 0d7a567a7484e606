"""One module per problem, sharing no code with the solvers.

- `brute_force(instance)` returns the best objective values as a tuple, or None when no plan exists.
- `tiny_instance(seed)` draws a small, awkward instance, and `huge_instance(seed)` one with a huge number.
- `shuffled(instance, seed)` is the same instance with its rows in another order.
- `planted(seed)` returns an instance of 30 to 150 items, and a legal plan of it.
- `force(monkeypatch, seed)` lowers the caps that keep tiny instances off the paths of large ones.
- `REFUSALS`, if present, names the methods that may refuse an instance.
"""
