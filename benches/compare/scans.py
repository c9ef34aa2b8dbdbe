"""Searches with no index, beside ripgrep, ugrep and GNU grep."""

import os
import re
from collections.abc import Callable
from pathlib import Path

import data
import report
from leads import Race, mean
from report import duration, table
from timing import medians, usage

RIPGREP = "rg --no-config -uu -F -a --include-zero"
RIVALS = {"ripgrep": RIPGREP, "ugrep": "ugrep -F -a", "grep": "grep -F -a"}
DNA = "ATTGTGCATTTGTCAATCAA"
NAMES = [
    "-e Sherlock -e Watson -e Moriarty -e Lestrade -e Adler",
    "-e Ahab -e Ishmael -e Queequeg -e Starbuck -e Stubb",
    "-e oxygen -e helium -e carbon -e sodium -e copper",
]
RARE = ["Sherlock", "telescope", "Quixote"]
COMMON = ["the", "and", "of"]
KEYWORDS = ["struct", "return", "static"]
# `{}` stands for the tool.
SEARCHES = {
    "a rare word": ("{} NEEDLE english.txt", RARE),
    "count a common word": ("{} -c NEEDLE english.txt", COMMON),
    "count the other lines": ("{} -c -v NEEDLE english.txt", COMMON),
    "print a million numbered lines": ("{} -n NEEDLE code.txt", KEYWORDS),
    "whole words": ("{} -c -w NEEDLE code.txt", KEYWORDS),
    "any case": ("{} -i NEEDLE english.txt", [word.lower() for word in RARE]),
    "any case, in Russian": ("{} -c -i NEEDLE russian.txt", ["программист", "женщина", "свобода"]),
    "context": ("{} -n -C2 NEEDLE service.log", ["ERROR", "client=4242", "took=777ms"]),
    "a DNA 20-mer": ("{} -o -b NEEDLE dna.txt", [DNA, "GGCTTAACCGTATGCAGTCA", "CAGTTGATCGAAACGCTTAG"]),
    "5 needles": ("{} -c NEEDLE english.txt", NAMES),
    "1,000 needles": ("{} -c -f NEEDLE english.txt", ["1000.list"]),
    "50 words": ("{} -c -f NEEDLE english.txt", ["50.list"]),
    "a pattern with no literal": (
        "{} -E -c 'NEEDLE' english.txt",
        ["[A-Za-z]{24}", "[0-9]{3}[a-z]{2}", "[A-Z]{2}[a-z]{9}"],
    ),
    "a pattern with a literal": (
        "{} -E -n 'NEEDLE' service.log",
        ["status=5[0-9]{2} took=[0-9]{3}ms$", "client=[0-9]*777 ", "ERROR id=[0-9a-f]+ client=1"],
    ),
    "a match on every line": ("{} -E -o 'NEEDLE=[0-9]+' service.log", ["client", "status", "took"]),
    "a pipe": ("cat english.txt | {} -c NEEDLE", COMMON),
    "a source tree": ("{} -r NEEDLE linux", ["PM_RESUME", "tcp_rcv_established", "Kroah-Hartman"]),
    "a 12-byte file": ("{} -c NEEDLE tiny.txt", ["hello"]),
}


def headline() -> str:
    rows, leads = [], {}
    for name, (search, needles) in SEARCHES.items():
        commands = [search.format(tool) for tool in ["ssearch -a", *RIVALS.values()]]
        # To ripgrep -r means something else, and ugrep needs to be told of hidden files.
        commands[1:3] = commands[1].replace(" -r ", " "), commands[2].replace(" -r ", " -r. ")
        if " -E " in search:
            commands[1:] = [commands[1].replace(" -E ", " "), *commands[2:]]
            commands = [command.replace(" -F ", " ") for command in commands]
        race = Race.run(commands, needles)
        leads[name] = mean(race.leads())
        rows.append([name, *map(duration, race.mean_times()), race.lead()])
    report.chart(leads)
    return table(["search", "ssearch", *RIVALS, "lead"], rows)


def evict() -> None:
    with open("english.txt", "rb") as file:
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def conditions() -> str:
    rows = []

    def row(
        name: str, args: str, ours: str = "ssearch", theirs: str = "", before: Callable[[], None] = lambda: None
    ) -> None:
        times = medians([f"{ours} -a {args}", f"{RIPGREP} {theirs} {args}"], before)
        rows.append([name, f"`{args}`", *map(duration, times), f"{times[1] / times[0]:.1f}×"])

    rare = "-c Sherlock english.txt"
    for width in ["avx2", "sse2", "portable"]:
        row(f"`SSEARCH_SIMD={width}`", rare, f"env SSEARCH_SIMD={width} ssearch")
    row("one thread", rare, "ssearch -j1")
    row("one thread", "-c the english.txt", "ssearch -j1")
    row("`--no-mmap`, for both", rare, "ssearch --no-mmap", "--no-mmap")
    row("cold cache", rare, before=evict)
    row("1 MB", "-c Sherlock 1mb.txt")
    row("20 MB", "-c Sherlock 20mb.txt")
    data.write("10gb.txt", [Path("english.txt").read_bytes()] * 10)
    os.sync()
    row("10 GB", "-c Sherlock 10gb.txt")
    os.remove("10gb.txt")
    row("100,000 ids", "-c -f ids.list service.log")
    row("a whole dictionary as the list", "-c -f all-words.list 20mb.txt")
    return table(["condition", "arguments", "ssearch", "ripgrep", "lead"], rows)


def scaling() -> str:
    rows = []
    for args in [
        "Sherlock english.txt",
        "-c the english.txt",
        "-n struct code.txt",
        "-O e english.txt",
        "-r PM_RESUME linux",
    ]:
        runs = [usage(f"ssearch --stats -a {args}") for _ in range(4)]
        used = min(runs, key=lambda run: run.seconds)
        merge, write = (
            float(re.findall(rf"{stage} time: (\S+)", used.messages)[0]) / used.cpu_seconds
            for stage in ["merge", "write"]
        )
        speedups = [f"{1 / (merge + write + (1 - merge - write) / cores):.0f}×" for cores in [16, 64]]
        rows.append([f"`{args}`", duration(used.cpu_seconds), f"{merge:.2%}", f"{write:.2%}", *speedups])
    return table(["arguments", "CPU time", "merge", "write", "bound on 16 cores", "on 64"], rows)
