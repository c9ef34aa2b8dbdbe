"""Searches with no index, beside ripgrep, ugrep and GNU grep."""

import os
import re
from collections.abc import Callable
from pathlib import Path

import data
import report
from report import duration, table
from timing import medians, usage

RIPGREP = "rg --no-config -uu -F -a --include-zero"
RIVALS = {"ripgrep": RIPGREP, "ugrep": "ugrep -F -a", "grep": "grep -F -a"}
DNA = "ATTGTGCATTTGTCAATCAA"
NAMES = "-e Sherlock -e Watson -e Moriarty -e Lestrade -e Adler"
# `{}` stands for the tool.
SEARCHES = {
    "a rare word": "{} Sherlock english.txt",
    "count a common word": "{} -c the english.txt",
    "count the other lines": "{} -c -v the english.txt",
    "print 2 million numbered lines": "{} -n struct code.txt",
    "whole words": "{} -c -w struct code.txt",
    "any case": "{} -i sherlock english.txt",
    "any case, in Russian": "{} -c -i программист russian.txt",
    "context": "{} -n -C2 ERROR service.log",
    "a DNA 20-mer": f"{{}} -o -b {DNA} dna.txt",
    "5 needles": f"{{}} -c {NAMES} english.txt",
    "1,000 needles": "{} -c -f 1000.list english.txt",
    "50 words": "{} -c -f 50.list english.txt",
    "a pattern with no literal": "{} -E -c '[A-Za-z]{{24}}' english.txt",
    "a pattern for addresses": r"{} -E -n '([0-9]{{1,3}}\.){{3}}[0-9]{{1,3}}' code.txt",
    "a pattern with a literal": "{} -E -n 'status=5[0-9]{{2}} took=[0-9]{{3}}ms$' service.log",
    "a pipe": "cat english.txt | {} -c the",
    "a source tree": "{} -r PM_RESUME linux",
    "a 12-byte file": "{} -c hello tiny.txt",
}


def headline() -> str:
    rows, leads = [], {}
    for name, search in SEARCHES.items():
        commands = [search.format(tool) for tool in ["ssearch -a", *RIVALS.values()]]
        # To ripgrep -r means something else, and ugrep needs to be told of hidden files.
        commands[1:3] = commands[1].replace(" -r ", " "), commands[2].replace(" -r ", " -r. ")
        if " -E " in search:
            commands[1:] = [commands[1].replace(" -E ", " "), *commands[2:]]
            commands = [command.replace(" -F ", " ") for command in commands]
        ours, *theirs = medians(commands)
        leads[name] = min(theirs) / ours
        shown = search.format("…").replace("|", "\\|").replace(NAMES, "-e Sherlock -e …").replace(DNA, "ATTG…")
        rows.append([name, f"`{shown}`", *map(duration, [ours, *theirs]), f"{leads[name]:.1f}×"])
    report.chart(leads)
    return table(["search", "command", "ssearch", *RIVALS, "lead"], rows)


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
