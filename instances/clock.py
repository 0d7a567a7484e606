"""Times of day, as whole seconds after the service day's midnight. They may pass 24:00."""

import re

DAY = 86_400
_TIME = re.compile(
    r"(?:\d{4}-\d\d-\d\d[ t])?(\d{1,3}) ?(?:[:h] ?(\d\d)(?:[:m](\d\d)(?:\.0+)?s?|min|m)?|h|(?= ?[ap]))"
    r" ?(?:([ap])\.? ?m\.?)?",
    re.ASCII,
)


def parse_time(text: str) -> int | None:
    """Seconds for `5:30`, `05:30:00`, `5h30`, `25:10` or `5:30 PM`; None for anything else."""
    match = _TIME.fullmatch(" ".join(text.lower().split()))
    if not match:
        return None
    hours, minutes, seconds = (int(part or 0) for part in match.groups()[:3])
    if minutes > 59 or seconds > 59 or (match[4] and not 1 <= hours <= 12):
        return None
    if match[4]:
        hours = hours % 12 + (12 if match[4] == "p" else 0)
    return hours * 3600 + minutes * 60 + seconds


def format_time(seconds: float) -> str:
    """`07:06`, or `07:06:30` off the minute. A time before the service day starts has a minus sign."""
    minutes, rest = divmod(round(abs(seconds)), 60)
    text = f"{'-' if seconds < 0 else ''}{minutes // 60:02}:{minutes % 60:02}"
    return f"{text}:{rest:02}" if rest else text
