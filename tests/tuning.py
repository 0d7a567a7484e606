"""Changing a method's parameters for one test."""

from dataclasses import fields


def tune(monkeypatch, params, **changes):
    """`params` is a frozen dataclass. It is changed in place, so every module that imported it sees that."""
    assert changes.keys() <= {field.name for field in fields(params)}, f"{changes} names no parameter"
    for name, value in changes.items():
        monkeypatch.setitem(vars(params), name, value)
