"""Leads over several needles, since a rival's time and ssearch's may each depend on the needle."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import geometric_mean

from report import duration
from timing import medians


def mean(values: Iterable[float]) -> float:
    values = list(values)
    return math.inf if math.inf in values else geometric_mean(values)


@dataclass(frozen=True)
class Race:
    # For each needle, the seconds of each command. The first is ssearch's.
    times: Sequence[Sequence[float]]

    @classmethod
    def run(cls, commands: Sequence[str], needles: Sequence[str]) -> "Race":
        """`NEEDLE` in the commands stands for each needle in turn."""
        return cls([medians([command.replace("NEEDLE", needle) for command in commands]) for needle in needles])

    def only(self, *commands: int) -> "Race":
        return Race([[times[command] for command in commands] for times in self.times])

    def mean_times(self) -> list[float]:
        return [mean(times) for times in zip(*self.times, strict=True)]

    def leads(self) -> list[float]:
        return [min(theirs) / ours for ours, *theirs in self.times]

    def lead(self) -> str:
        """The geometric mean, and the least in brackets."""
        leads = self.leads()
        return f"{mean(leads):.1f}×" + (f" ({min(leads):.1f})" if len(leads) > 1 else "")


def code(command: str) -> str:
    """A command as a cell of a table."""
    return f"`{command}`".replace("|", "\\|")


def row(name: str, rival: str, race: Race) -> list[str]:
    """The cells of a race against one rival."""
    ours, theirs = race.mean_times()
    return [name, duration(ours), code(rival), duration(theirs), race.lead()]
