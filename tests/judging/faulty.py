"""For each problem, a heuristic with a mistake that someone could make."""


def crew(instance):
    """Lets a driver leave before arriving."""
    return {"duties": [{"trips": chain} for chain in _chains(instance.trips)]}


def vehicles(instance):
    """Lets a bus leave before it has arrived."""
    return {"blocks": [{"trips": chain} for chain in _chains(instance.trips)]}


def vehicle_crew(instance):
    """Gives every trip to the same driver."""
    blocks = [{"trips": [trip.id]} for trip in instance.trips]
    return {"blocks": blocks, "duties": [{"trips": [trip.id for trip in instance.trips]}]}


def roster(instance):
    """The first driver takes each day's first duty, and so on, with no day off."""
    days = [[duty.id for duty in instance.duties.get(day.day_type, ())] for day in instance.days]
    return {
        "drivers": [
            {"id": str(rank), "days": [day[rank] if rank < len(day) else None for day in days]}
            for rank in range(max(map(len, days)))
        ]
    }


def ctsp(instance):
    """Sweeps from left to right, whatever the clusters."""
    return {"tour": [instance.ids[place] for place in instance.coordinates[:, 0].argsort()]}


def pdptw(instance):
    """One vehicle serves the requests in turn, whatever their windows."""
    return instance.solution(
        [[node + shift for node in range(1, instance.size + 1) for shift in (0, instance.size)]]
    )


def _chains(trips):
    """It compares with the last trip's start, where it should with its end."""
    chains = []
    for trip in sorted(trips, key=lambda trip: trip.start):
        free = next((chain for chain in chains if chain[-1].start < trip.start), None)
        chains.append([trip]) if free is None else free.append(trip)
    return [[trip.id for trip in chain] for chain in chains]
