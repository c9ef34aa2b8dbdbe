"""Near matches, sequences and packed logs beside their own rivals; and how cost grows with the data."""

import os
import shutil
from pathlib import Path
from statistics import median

import data
from leads import Race, row
from report import duration, table
from timing import answer, medians, run, usage

GUIDE = "ATTGTGCATTTGTCAATCAACCG"
GUIDES = [GUIDE, "GAGTCCGAGCAGAAGAAGAAGGG", "CTGACCTTAGGCATCGATTATGG"]
# The time of ugrep depends on how common the first letter is.
WORDS = ["encyclopedia", "Mediterranean", "philosophical", "quadrilateral", "gravitational"]


def near() -> str:
    """The rivals report by other rules, so ours is checked against the distance table, on a part of the data."""
    rows = []
    with open("genomes.fa", "rb") as file:
        data.write("part.fa", [file.read(20_000_000)])
    for name, ours, rival, needles in [
        ("a word with 1 error", "-c -k1", "ugrep -F -a -c -Z1", WORDS),
        ("a word with 3 errors", "-c -k3", "ugrep -F -a -c -Z3", WORDS),
        ("a 6-base site", "--fasta -O", "seqkit locate -j2 -i --bed -p", ["GGTCTC", "GAATTC", "CTGCAG"]),
        ("a 23-base guide with 3 errors", "--fasta -O -k3", "sassy search -a dna -k3 -p", GUIDES),
    ]:
        file_name, part = ("genomes.fa", "part.fa") if "--fasta" in ours else ("english.txt", "20mb.txt")
        times = []
        for needle in needles:
            if answer(f"ssearch {ours} {needle} {part}")[0] != answer(f"ssearch --algo naive {ours} {needle} {part}")[0]:
                raise SystemExit(f"another answer than --algo naive gave: {ours} {needle}")
            theirs = run(f"{rival} {needle} {file_name}")
            if theirs < 2:
                theirs = median(run(f"{rival} {needle} {file_name}") for _ in range(5))
            times.append([medians([f"ssearch {ours} {needle} {file_name}"])[0], theirs])
        rows.append(row(name, rival, Race(times)))
    return table(["search", "ssearch", "rival", "its time", "lead"], rows)


def logs() -> str:
    def job(name: str, file: str, rival: str, needles: list[str]) -> list[str]:
        unpack, is_piped, _ = rival.partition(" | ")
        theirs = f"{unpack} {file} | rg -c NEEDLE" if is_piped else f"{rival} -c NEEDLE {file}"
        return row(name, rival, Race.run([f"ssearch -c NEEDLE {file}", theirs], needles))

    rows = [
        job("gzip", "service.log.gz", "igzip -dc | rg", ["ERROR"]),
        job("BGZF", "service.log.bgz", "bgzip -@2 -dc | rg", ["ERROR"]),
        job("bzip2, of 100 MB", "part.log.bz2", "lbzip2 -dc | rg", ["ERROR"]),
    ]
    usage("ssearch --build-index service.log.gz")
    requests = [data.request_id(line) for line in [1_234_567, 98_765, 4_444_444]]
    rows += [
        job("indexed gzip, every line", "service.log.gz", "igzip -dc | rg", ["status"]),
        job("indexed gzip, one id", "service.log.gz", "rg -z", requests),
    ]
    return table(["input", "ssearch", "rival", "its time", "lead"], rows)


def growth() -> str:
    rows = []
    for file, searches in [
        ("english.txt", ["-E -c '[A-Z][a-z]+ [A-Z][a-z]+'", "-c -k3 encyclopedia"]),
        ("genomes.fa", [f"--fasta -O -k3 {GUIDE}"]),
        ("service.log", ["--since @1700050000 --until @1700051000 ''", "-E 'client=([0-9]+)' --count-by '$1'"]),
        ("java.log", ["--records Exception", "--count-by message ''"]),
        ("events.jsonl", ["--where 'ms>800' ''", "--count-by .request.route --aggregate p95:.ms ''"]),
        ("linux.tar", ["-c PM_RESUME"]),
        ("service.log.gz", ["--build-index", f"{data.request_id(1_234_567)}"]),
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
