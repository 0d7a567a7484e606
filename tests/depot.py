"""Small timetables under the rules of a depot, written as text."""

import pandas as pd

import tightgap

COLUMNS = ["trip_id", "start_time", "end_time", "start_stop", "end_stop", "block_id", "route_id"]
ROADS = "depot A 10, depot B 20, A B 15"


def table(text, *columns):
    """Rows part at commas, and cells at spaces."""
    rows = [row.split() for row in text.split(",")]
    return pd.DataFrame(rows, columns=list(columns)[: len(rows[0])])


def roads(text):
    """Each holds both ways."""
    there = table(text, "from_stop", "to_stop", "minutes")
    return pd.concat([there, there.rename(columns={"from_stop": "to_stop", "to_stop": "from_stop"})])


def day(trips, problem="crew", rules="agency", **settings):
    return tightgap.read(
        problem, table(trips, *COLUMNS), rules=rules, **{"deadheads": roads(ROADS)} | settings
    )


def duties(*trips):
    return {"duties": [{"id": f"D{number}", "trips": own.split()} for number, own in enumerate(trips, 1)]}


def broken(instance, *trips):
    """The rules that these duties break."""
    return {violation.rule for violation in tightgap.check(instance, duties(*trips)).violations}


def held(result, kind="duties"):
    return {item["id"]: item["trips"] for item in result.solution[kind]}


def events(result, duty=0):
    """A duty's events, each as a line."""
    return [
        " ".join(event[key] for key in ("event", "start_time", "end_time", "start_stop", "end_stop"))
        for event in result.to_dict()["solution"]["duties"][duty]["events"]
    ]
