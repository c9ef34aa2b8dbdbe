"""Hunts for losses: crosses searches, flags and data at random, checks each answer, and ranks the leads over ripgrep.

    python3 benches/compare/sweep.py [SEED [COUNT]]

Run it in the folder of the benchmark's data, with ssearch, rg and grep on PATH. It searches the first 100 MB of each file.
"""

import random
import shlex
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from report import duration, table
from timing import answer, run

BYTES = 100_000_000
FILES = ["english.txt", "code.txt", "service.log", "russian.txt"]
PATTERNS = [
    r"[0-9]{4}-[0-9]{2}-[0-9]{2}", r"[0-9]{2}:[0-9]{2}:[0-9]{2}", r"([0-9]{1,3}\.){3}[0-9]{1,3}",
    r"[0-9a-f]{8}-([0-9a-f]{4}-){3}[0-9a-f]{12}", r"https?://[a-zA-Z0-9./_-]+", r"[a-z0-9._]+@[a-z0-9.]+\.[a-z]{2,}",
    r"ERROR|WARN|FATAL", r"\b(TODO|FIXME|XXX)\b", r"^static [a-z_ ]+\(", r"^[a-z_]+ \*?[a-z_0-9]+\(.*\)$",
    r"^$", r"^#", r"\s+$", r"^\s*$", r".", r"^.{80,}$", r"[0-9]+", r"0x[0-9a-fA-F]+", r"\w+", r"\b[A-Z]{3,}\b",
    r'"[^"]*"', r"#include <[a-z/_]+\.h>", r"status=[45][0-9]{2}", r"if \(.*== NULL\)", r"the.*of.*and", r"colou?r",
    r"\([^)]*\)", r"[aeiou]{4}", r"ing$", r"^[A-Z]", r"[а-я]+ость", r"(foo|bar|baz)_[a-z]+", r"[0-9]+\.[0-9]+",
]  # fmt: skip
OUTPUTS = ["-c", "-c", "-n", "-o", "-c -v", "-n -C1"]
MODES = ["", "", "", "-i", "-w"]


@dataclass(frozen=True)
class Row:
    arguments: str
    ours: float
    theirs: float


def needles(rng: random.Random, words: list[bytes], scratch: Path) -> tuple[str, str]:
    """Our syntax flag, and the arguments that both tools take."""
    count = rng.choice([0, 0, 0, 0, 0, 1, 1, 3, 20, 60, 300, 5000])
    if count == 0:
        return "-E", f"-e {shlex.quote(rng.choice(PATTERNS))}"
    # Of two needles that start at one place, ripgrep prints the first, and grep the longer.
    chosen = sorted(rng.sample(words, min(count, len(words))), key=len, reverse=True)
    if count <= 3:
        return "", "-F " + " ".join(f"-e {word.decode()}" for word in chosen)
    path = scratch / f"{count}-words"
    path.write_bytes(b"\n".join(chosen) + b"\n")
    return "", f"-F -f {path}"


def main(seed: int = 1, count: int = 100) -> int:
    rng, rows, wrong = random.Random(seed), [], 0
    with tempfile.TemporaryDirectory() as folder:
        scratch, words = Path(folder), {}
        for name in FILES:
            with open(name, "rb") as file:
                text = file.read(BYTES)
            (scratch / name).write_bytes(text[: text.rindex(b"\n") + 1])
            found = text[: BYTES // 20].decode(errors="replace").replace("=", " ").split()
            words[name] = sorted({word.encode() for word in found if word.isalnum() and len(word) > 2})
        for _ in range(count):
            name = rng.choice(FILES)
            syntax, wanted = needles(rng, words[name], scratch)
            arguments = " ".join(f"{rng.choice(OUTPUTS)} {rng.choice(MODES)}".split() + [wanted, str(scratch / name)])
            commands = [f"ssearch --no-index -a -U {syntax} {arguments}", f"rg --no-config -a --include-zero {arguments}"]
            (our_answer, ours), (their_answer, theirs) = map(answer, commands)
            # The rivals differ on odd characters, and then grep's answer is as good.
            if our_answer != their_answer and our_answer != answer(f"env LC_ALL=C.UTF-8 grep -a {syntax} {arguments}")[0]:
                wrong += 1
                print(f"another answer: {commands[0]}", flush=True)
            for _ in range(4 if theirs < 1.5 * ours else 0):
                ours, theirs = min(ours, run(commands[0])), min(theirs, run(commands[1]))
            rows.append(Row(arguments.replace(f"{scratch}/", "").replace("|", r"\|"), ours, theirs))
    rows.sort(key=lambda row: row.theirs / row.ours)
    worst = [[f"`{row.arguments}`", duration(row.ours), duration(row.theirs), f"{row.theirs / row.ours:.2f}×"] for row in rows]
    print(table(["arguments", "ssearch", "ripgrep", "lead"], worst[:10]))
    print(f"{count} searches, {wrong} with another answer; the median lead is {worst[count // 2][3]}")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
