"""The coupled LP: a flow of buses and a choice of duties, tied by a price on each run that needs a driver.

A bus pays a *toll* for each pull-out, pull-in and *escort*: a link on which the driver must stay beyond the
end of the trip, to drive a deadhead or to attend the bus. A duty earns the toll of each that it works. In a
plan the two cancel. So whatever the tolls, a plan costs at least the cheapest blocks that pay them, plus the
cheapest duties that earn them.

No toll is negative, and most are 0. A duty may leave out the runs that earn nothing, under the rules of
`bare_trips`. That keeps pricing nearly as small as that of `crew`.
"""
