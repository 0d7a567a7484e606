"""Seeded damage to a good file: mostly small, so that it reaches deep into a parser."""

import io
import json
import re
import zipfile
from contextlib import suppress

WORDS = [
    *(b"", b"0", b"-1", b"1", b"2", b"0.5", b"1e-320", b"1e9", b"1000000000", b"1e18", b"1e308", b"1e999"),
    *(
        b"9" * 30,
        b"9" * 5000,
        b"nan",
        b"inf",
        b"-inf",
        b"1_0",
        b"x",
        b"none",
        b"true",
        b"[]",
        b"{}",
        b'"',
        b"EOF",
    ),
    *(b"00:00", b"25:61", b"47:59:59", b"99999:00", b"\0", b"\xff", "²".encode(), "٣".encode(), b"=1+1"),
]
VALUES = [
    None,
    True,
    -1,
    0,
    2,
    0.5,
    10**9,
    10**400,
    1e308,
    float("nan"),
    "",
    "x",
    "\ud800",
    [],
    {},
    [[]],
    [None],
]


def damaged(data, random):
    if data.startswith(b"PK") and random.random() < 0.8:
        return _damaged_member(data, random)
    if data.startswith(b"{") and random.random() < 0.7:
        with suppress(ValueError):
            return json.dumps(_damaged_value(json.loads(data), random)).encode()
    for _ in range(random.choice([1, 1, 1, 2, 5])):
        data = random.choice([_word, _word, _word, _word, _line, _line, _bytes])(data or b" ", random)
    return data


def _word(data, random):
    words = list(re.finditer(rb"[\w.:+-]+", data))
    if not words:
        return data
    # Headers are short, and hold the counts that size everything else.
    word = random.choice(words[:12] if random.random() < 0.2 else words)
    other = random.choice(WORDS) if random.random() < 0.7 else random.choice(words)[0]
    return data[: word.start()] + other + data[word.end() :]


def _line(data, random):
    lines = data.splitlines(keepends=True)
    place = random.randrange(len(lines))
    end = random.choice([place, place + 1, len(lines)])
    lines[place:end] = random.choice([[], [random.choice(lines)]])
    return b"".join(lines)


def _bytes(data, random):
    place = random.randrange(len(data))
    noise = random.randbytes(random.choice([0, 1, 1, 8, 200]))
    return data[:place] + noise + random.choice([b"", data[place:], data[place + len(noise) :]])


def _damaged_value(value, random):
    if not value or not isinstance(value, dict | list) or random.random() < 0.1:
        return random.choice(VALUES)
    key = random.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if random.random() < 0.1:
        del value[key]
    else:
        value[key] = _damaged_value(value[key], random)
    return value


def _damaged_member(data, random):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(out, "w") as copy:
        victim = random.choice(archive.namelist())
        for name in archive.namelist():
            content = archive.read(name)
            copy.writestr(name, damaged(content, random) if name == victim else content)
    return out.getvalue()
