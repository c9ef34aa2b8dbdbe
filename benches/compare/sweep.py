"""Hunts for losses: runs everyday patterns in every syntax, checks each answer, and ranks the leads over the rivals.

    python3 benches/compare/sweep.py [SEED [TEXT]]

Run it in the folder of the benchmark's data, with ssearch, rg, ugrep and grep on PATH. It searches the first 100 MB of
each file. The seed chooses each pattern's output and the word lists. With TEXT, only the searches that hold it are run.
"""

import random
import re
import shlex
import shutil
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from patterns import CASES, Case
from report import duration, table
from timing import answer, run

BYTES = 100_000_000
OUTPUTS = ["-c", "-n", "-o"]
LIST_SIZES = [1, 3, 20, 300, 5000]
# A lead under this is measured again, so that noise is not taken for a loss.
CLOSE_LEAD = 1.5
SYNTAXES = ["-F", "-G", "-E", "-P", "Rust"]


@dataclass(frozen=True)
class Search:
    """What every tool is given, and for each of our syntaxes the needles in it."""

    flags: str
    file: Path
    needles: dict[str, tuple[str, ...]]

    def arguments(self, syntax: str) -> str:
        return " ".join([self.flags, *(f"-e {shlex.quote(needle)}" for needle in self.needles[syntax]), str(self.file)])


@dataclass(frozen=True)
class Row:
    syntax: str
    search: Search
    ours: float
    ripgrep: float
    # Infinite if it gave another answer, or was so much slower that it was stopped.
    ugrep: float

    def lead(self) -> float:
        return min(self.ripgrep, self.ugrep) / self.ours

    def cells(self) -> list[str]:
        needles = self.search.needles[self.syntax]
        shown = needles[0] if len(needles) == 1 else f"{len(needles)} needles"
        arguments = f"{self.search.flags} {shown} {self.search.file.name}".replace("|", r"\|")
        rival = "ripgrep" if self.ripgrep <= self.ugrep else "ugrep"
        return [self.syntax, f"`{arguments}`", duration(self.ours), rival, f"{self.lead():.2f}×"]


def as_basic(extended: str) -> str:
    """Outside brackets, the two syntaxes give these characters and their escaped forms opposite meanings."""

    def swap(found: re.Match[str]) -> str:
        token = found[0]
        return token if token[-1] not in "(){}|+?" else token[1:] if len(token) == 2 else "\\" + token

    return re.sub(r"\[\^?\]?[^]]*\]|\\?.", swap, extended)


def pattern_search(case: Case, output: str, folder: Path) -> Search:
    needles = {"-P": case.patterns, "Rust": case.patterns}
    if not case.is_perl:
        needles |= {"-E": case.patterns, "-G": tuple(map(as_basic, case.patterns))}
    return Search(f"{output} {case.flags}".strip(), folder / case.file, needles)


def list_search(file: Path, size: int, rng: random.Random) -> Search:
    found = file.read_bytes()[: BYTES // 20].decode(errors="replace").replace("=", " ").split()
    words = sorted({word for word in found if word.isalnum() and len(word) > 2})
    # Of two needles that start at one place, ripgrep prints the first, and grep the longer.
    chosen = sorted(rng.sample(words, min(size, len(words))), key=len, reverse=True)
    return Search(f"{rng.choice(OUTPUTS)} {rng.choice(['', '', '-i', '-w'])}".strip(), file, {"-F": tuple(chosen)})


def measure(search: Search, link: Path) -> list[Row]:
    plain = next(syntax for syntax in ["-F", "-E", "-P"] if syntax in search.needles)
    ripgrep = f"rg --no-config -a --include-zero {'-F' * (plain == '-F')} {search.arguments(plain)}"
    ugrep = f"ugrep -a {plain} {search.arguments(plain)}"
    expected = answer(ripgrep)[0]
    commands = {}
    for syntax in search.needles:
        tool = f"{link} --no-config --include-zero" if syntax == "Rust" else f"ssearch -U {syntax}"
        commands[syntax] = f"{tool} --no-index -a {search.arguments(syntax)}"
        ours = answer(commands[syntax])[0]
        # The rivals differ on odd characters and on which match is printed, and then grep's answer is as good.
        if ours != expected and (syntax == "Rust" or ours != answer(f"grep -a {syntax} {search.arguments(syntax)}")[0]):
            raise SystemExit(f"no rival confirms the answer of: {commands[syntax][:300]}")

    theirs = run(ripgrep)
    times = {syntax: run(command) for syntax, command in commands.items()}
    limit = CLOSE_LEAD * max(times.values())
    try:
        is_ugrep_close = run(ugrep, limit=limit) < limit and answer(ugrep)[0] == expected
    except SystemExit:  # It refuses some patterns as too complex.
        is_ugrep_close = False
    others = float("inf")
    for _ in range(4 if is_ugrep_close or theirs < limit else 1):
        times = {syntax: min(times[syntax], run(command)) for syntax, command in commands.items()}
        theirs = min(theirs, run(ripgrep))
        others = min(others, run(ugrep)) if is_ugrep_close else others
    return [Row(syntax, search, ours, theirs, others) for syntax, ours in times.items()]


def sweep(seed: int = 1, wanted: str = "") -> list[Row]:
    rng = random.Random(seed)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "rg").symlink_to(shutil.which("ssearch") or "ssearch")
        names = sorted({case.file for case in CASES})
        for name in names:
            with open(name, "rb") as file:
                text = file.read(BYTES)
            (folder / name).write_bytes(text[: text.rindex(b"\n") + 1])
        searches = [pattern_search(case, rng.choice(OUTPUTS), folder) for case in CASES]
        searches += [list_search(folder / name, size, rng) for name in names for size in LIST_SIZES]
        return [row for search in searches if wanted in str(search) for row in measure(search, folder / "rg")]


def summary(rows: list[Row], worst: int = 5) -> str:
    means = []
    for syntax in SYNTAXES:
        if own := [row for row in rows if row.syntax == syntax]:
            mean = geometric_mean(row.ripgrep / row.ours for row in own)
            means.append([syntax, str(len(own)), f"{mean:.1f}×", str(sum(row.lead() < 1 for row in own))])
    least = [row.cells() for row in sorted(rows, key=Row.lead)[:worst]]
    return "\n".join(
        [
            table(["syntax", "searches", "geometric mean of the leads over ripgrep", "losses to ripgrep or ugrep"], means),
            table(["syntax", "the least leads", "ssearch", "fastest rival", "lead"], least),
        ]
    )


if __name__ == "__main__":
    print(summary(sweep(int(sys.argv[1]) if sys.argv[1:] else 1, "".join(sys.argv[2:])), worst=60))
