"""Adds up the tables that shards print for `--count-by` and `--aggregate`."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal, getcontext

# More digits than any sum has.
getcontext().prec = 60
# A longer run of steps in which nothing happened is left out.
MAX_EMPTY_STEPS = 1000
STEP_SECONDS = {b"second": 1, b"minute": 60, b"hour": 3600, b"day": 86400, b"s": 1, b"m": 60, b"h": 3600, b"d": 86400}


@dataclass
class Row:
    count: int
    aggregates: list[bytes]


def size(cell: bytes) -> Decimal:
    """Orders the cells of a column: numbers, or times of one length, after the empty ones."""
    is_time = re.match(rb"\d{4}-", cell)
    return Decimal((re.sub(rb"[-T:]", b"", cell) if is_time else cell or b"-Infinity").decode())


def combine(aggregate: bytes, first: bytes, second: bytes) -> bytes:
    if not first or not second:
        return first or second
    if aggregate.startswith(b"sum:"):
        return f"{(size(first) + size(second)).normalize():f}".encode()
    return min(first, second, key=size) if aggregate.startswith(b"min:") else max(first, second, key=size)


def step_of(key: bytes) -> timedelta | None:
    found = re.fullmatch(rb"(\d*)([a-z]+)", key)
    return timedelta(seconds=int(found[1] or 1) * STEP_SECONDS[found[2]]) if found and found[2] in STEP_SECONDS else None


def times_between(first: bytes, last: bytes, step: timedelta) -> list[bytes]:
    start, end = (datetime.fromisoformat(label.decode()) for label in (first, last))
    empty = (end - start) // step - 1
    numbers = range(1, empty + 1) if empty <= MAX_EMPTY_STEPS else []
    return [(start + number * step).isoformat()[: len(first)].encode() for number in numbers]


def add_counts(lines: Iterable[bytes], keys: list[bytes], aggregates: list[bytes]) -> Iterator[bytes]:
    """The table of the whole search. `keys` and `aggregates` are spelt as on the command line."""
    rows: dict[tuple[bytes, ...], Row] = {}
    for line in lines:
        count, *cells = line.removesuffix(b"\n").split(b"\t")
        if int(count) or not keys:
            row = rows.setdefault(tuple(cells[len(aggregates) :]), Row(0, [b""] * len(aggregates)))
            row.count += int(count)
            row.aggregates = list(map(combine, aggregates, row.aggregates, cells))

    step = step_of(keys[0]) if keys else None
    by_time = bool(step) or keys[:1] == [b"time"]

    def rank(values: tuple[bytes, ...]) -> tuple[bytes, Decimal, tuple[bytes, ...]]:
        row = rows[values]
        return values[0] if by_time else b"", -size(row.aggregates[0]) if aggregates else Decimal(-row.count), values

    last: tuple[bytes, ...] = ()
    for values in sorted(rows, key=rank):
        for label in times_between(last[0], values[0], step) if step and len(last) == 1 else []:
            yield b"\t".join([b"0", *[b""] * len(aggregates), label]) + b"\n"
        yield b"\t".join([b"%d" % rows[values].count, *rows[values].aggregates, *values]) + b"\n"
        last = values
