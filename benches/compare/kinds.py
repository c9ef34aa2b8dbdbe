"""Near matches, sequences and packed logs beside their own rivals; and how cost grows with the data."""

import os
import shutil
from pathlib import Path
from statistics import median

import data
from report import duration, table
from timing import answer, medians, run, usage

GUIDE = "ATTGTGCATTTGTCAATCAACCG"


def row(name: str, rival: str, ours: float, theirs: float) -> list[str]:
    return [name, duration(ours), f"`{rival}`".replace("|", "\\|"), duration(theirs), f"{theirs / ours:.1f}×"]


def near() -> str:
    """The rivals report by other rules, so ours is checked against the distance table, on a part of the data."""
    rows = []
    with open("genomes.fa", "rb") as file:
        data.write("part.fa", [file.read(20_000_000)])
    for name, arguments, file_name, rival in [
        ("a word with 1 error", "-c -k1 encyclopedia", "english.txt", "ugrep -F -a -c -Z1 encyclopedia"),
        ("a word with 3 errors", "-c -k3 encyclopedia", "english.txt", "ugrep -F -a -c -Z3 encyclopedia"),
        ("a 6-base site", "--fasta -O GGTCTC", "genomes.fa", "seqkit locate -j2 -i --bed -p GGTCTC"),
        ("a 23-base guide with 3 errors", f"--fasta -O -k3 {GUIDE}", "genomes.fa", f"sassy search -a dna -k3 -p {GUIDE}"),
    ]:
        part = "part.fa" if file_name == "genomes.fa" else "20mb.txt"
        if answer(f"ssearch {arguments} {part}")[0] != answer(f"ssearch --algo naive {arguments} {part}")[0]:
            raise SystemExit(f"another answer than --algo naive gave: {arguments}")
        ours, theirs = medians([f"ssearch {arguments} {file_name}"])[0], run(f"{rival} {file_name}")
        if theirs < 2:
            theirs = median(run(f"{rival} {file_name}") for _ in range(5))
        rows.append(row(name, rival.replace(GUIDE, "ATTG…"), ours, theirs))
    return table(["search", "ssearch", "rival", "its time", "lead"], rows)


def logs() -> str:
    rows, request = [], data.request_id(1_234_567)
    for name, rival, command in [
        ("gzip", "rg -z", "rg -z -c ERROR service.log.gz"),
        ("gzip", "igzip -dc | rg", "igzip -dc service.log.gz | rg -c ERROR"),
        ("BGZF", "bgzip -@2 -dc | rg", "bgzip -@2 -dc service.log.bgz | rg -c ERROR"),
    ]:
        file = "service.log.gz" if name == "gzip" else "service.log.bgz"
        rows.append(row(name, rival, *medians([f"ssearch --decompress -c ERROR {file}", command])))
    usage("ssearch --build-index --decompress service.log.gz")
    times = medians([f"{tool} {request} service.log.gz" for tool in ["ssearch --decompress", "rg -z"]])
    return table(["input", "ssearch", "rival", "its time", "lead"], [*rows, row("gzip, an id, with an index", "rg -z", *times)])


def growth() -> str:
    rows = []
    for file, searches in [
        ("english.txt", ["-E -c '[A-Z][a-z]+ [A-Z][a-z]+'", "-c -k3 encyclopedia"]),
        ("genomes.fa", [f"--fasta -O -k3 {GUIDE}"]),
        ("linux.tar", ["--archives -c PM_RESUME"]),
        ("service.log.gz", ["--build-index --decompress", f"--decompress {data.request_id(1_234_567)}"]),
    ]:
        content = Path(file).read_bytes()
        # Two empty blocks would end a tar archive.
        body = content[: -(-len(content.rstrip(b"\0")) // 512) * 512] if file.endswith(".tar") else content
        data.write("tenfold", [body] * 9 + [content])
        del content, body
        os.sync()
        shutil.rmtree("indexes", ignore_errors=True)
        for search in searches:
            cells = []
            for path in [file, "tenfold"]:
                runs = [usage(f"ssearch {search} {path}") for _ in range(1 if "--build" in search else 3)]
                used = min(runs, key=lambda one: one.seconds)
                cells += [duration(used.seconds), f"{used.megabytes:.0f} MB"]
            rows.append([f"`{search.replace(GUIDE, 'ATTG…')} {file}`", *cells])
        os.remove("tenfold")
    return table(["arguments", "time", "peak memory", "time, tenfold", "peak memory, tenfold"], rows)


def shards() -> str:
    rows = []
    for arguments in ["-c the english.txt", "-n Sherlock english.txt", "-r PM_RESUME linux"]:
        whole = medians([f"ssearch {arguments}"])[0]
        parts = [median(run(f"ssearch --shard {part}/8 {arguments}") for _ in range(5)) for part in range(1, 9)]
        rows.append([f"`{arguments}`", *map(duration, [whole, sum(parts), max(parts)])])
    return table(["arguments", "whole", "8 shards, in turn", "the slowest"], rows)
