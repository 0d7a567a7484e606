"""Times of day, as whole seconds after the service day's midnight. They may pass 24:00."""

import re
import unicodedata

DAY = 86_400
NEVER = 1 << 30
"""Longer than any gap or duty: a limit that is switched off, or the time that a forbidden change takes."""
_TIME = re.compile(
    r"""(?:(?P<days>\d)\ days?,?\ )?                     # as Python prints a duration
        (?P<hours>\d{1,3})\ ?
        (?:[:h]\ ?(?P<minutes>\d\d)
           (?:[:m](?P<seconds>\d\d(?:[.,]\d+)?)s?|\ ?min|m)?
           (?:\ ?(?:h|hs|hrs?|uhr))?
         |h|(?=[ap]))
        \ ?(?:(?P<half>[ap])\.?(?:\ ?m\.?)?)?
        (?P<next_day>\ ?\+1|\ ?\(\+1\))?""",
    re.ASCII | re.VERBOSE,
)


def parse_time(text: str) -> int | None:
    """Seconds for `5:30`, `05:30:00`, `5h30`, `5:30 PM`, `25:10` or `01:10+1`; None for anything else."""
    match = _TIME.fullmatch(" ".join(unicodedata.normalize("NFKC", text).lower().split()))
    if not match:
        return None
    hours, minutes = int(match["hours"]), int(match["minutes"] or 0)
    seconds = float((match["seconds"] or "0").replace(",", "."))
    if minutes > 59 or seconds >= 60 or (match["half"] and not 1 <= hours <= 12):
        return None
    if match["half"]:
        hours = hours % 12 + (12 if match["half"] == "p" else 0)
    days = int(match["days"] or 0) + bool(match["next_day"])
    return days * DAY + hours * 3600 + minutes * 60 + round(seconds)


def format_time(seconds: float) -> str:
    """`07:06`, or `07:06:30` off the minute. A time before the service day starts has a minus sign."""
    minutes, rest = divmod(round(abs(seconds)), 60)
    text = f"{'-' if seconds < 0 else ''}{minutes // 60:02}:{minutes % 60:02}"
    return f"{text}:{rest:02}" if rest else text
