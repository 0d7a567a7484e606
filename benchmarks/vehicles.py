"""Minimum fleets on the public feeds, against the reference, with the time and memory of a whole command."""

import argparse

from common import DATA, reference, solve


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rules", default="generic")
    parser.add_argument("--feeds", nargs="*")
    options = parser.parse_args()
    print("| Feed | Trips | Buses | Reference | Agency | Status | Wall s | Peak MB |")
    print("|---|--:|--:|--:|--:|---|--:|--:|")
    for row in reference("gtfs/reference.csv"):
        if row["minimum_fleet"] and row["feed"] in (options.feeds or [row["feed"]]):
            feed = DATA / "gtfs" / f"{row['feed']}.zip"
            result = solve("vehicles", feed, "--date", row["weekday"], "--rules", options.rules)
            trips = sum(len(block["trips"]) for block in result["solution"]["blocks"])
            assert trips == int(row["trips"]), f"{row['feed']} has {row['trips']} trips, not {trips}"
            print(
                f"| {row['feed']} | {trips:,} | {result['objectives'][0]['value']} | {row['minimum_fleet']} "
                f"| {row['agency_buses_at_peak']} | {result['status']} "
                f"| {result['wall']:.1f} | {result['peak_mb']:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
