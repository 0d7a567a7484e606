"""HiGHS, called directly and under a deadline."""

import highspy

from ..core.deadline import Deadline
from ..core.errors import InternalError


def new_highs(**options: bool | int | float | str) -> highspy.Highs:
    """A silent solver on the calling thread that closes MIP gaps completely."""
    highs = highspy.Highs()
    set_options(
        highs, **{"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0, **options}
    )
    return highs


def set_options(highs: highspy.Highs, **options: bool | int | float | str) -> None:
    for name, value in options.items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise InternalError(f"HiGHS refuses the option {name}={value!r}")


def run_lp(highs: highspy.Highs, deadline: Deadline) -> highspy.HighsModelStatus:
    """Solve an LP from its last basis. Its time limit counts all earlier runs of the same object."""
    # The simplex rereads its limit as it goes. An interrupt callback would take the GIL on every pivot.
    with deadline.interrupting(lambda: highs.setOptionValue("time_limit", 0.0)):
        set_options(highs, time_limit=highs.getRunTime() + deadline.remaining())
        highs.run()
    return highs.getModelStatus()


def run_mip(highs: highspy.Highs, deadline: Deadline) -> highspy.HighsModelStatus:
    def interrupt(event: highspy.HighsCallbackEvent) -> None:
        event.interrupt(deadline.expired())

    highs.cbMipInterrupt.subscribe(interrupt)
    try:
        with deadline.interrupting(lambda: highs.setOptionValue("time_limit", 0.0)):
            set_options(highs, time_limit=deadline.remaining())
            highs.run()
    finally:
        highs.cbMipInterrupt.unsubscribe(interrupt)
    return highs.getModelStatus()
