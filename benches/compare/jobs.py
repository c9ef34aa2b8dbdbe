"""Questions about logs and code, and changes to files, beside the pipelines that do the same."""

import os
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path
from statistics import median

import data
from leads import Race, row
from report import duration, table
from timing import answer, medians, run, usage
from trees import COMMON, RARE, link_as_ripgrep

# Each is the start of 1,000 seconds of the log.
WINDOWS = ["1700012", "1700050", "1700087"]
RECORD = r"'^[0-9]{4}-.*(\n[^0-9].*)*NEEDLE.*(\n[^0-9].*)*' java.log"
LINES = "read_csv('service.log', columns={'line': 'text'}, delim=';', header=false, auto_detect=false)"
EVENTS = "read_ndjson('events.jsonl')"
HEADER = ["job", "ssearch", "rival", "its time", "lead"]
MESSAGES = ["ssearch --count-by message '' java.log", "sed 's/[0-9][0-9]*/*/g' java.log | sort | uniq -c | sort -rn"]
MANY_FILES = 50_000


def sql(query: str) -> str:
    return f"duckdb -noheader -list -separator '\t' -c \"{query}\""


def window(name: str, ours: str, rival: str, theirs: str) -> list[str]:
    times = []
    for start in WINDOWS:
        bounds = f"--since @{start}000 --until @{int(start) + 1}000"
        times.append(medians([f"ssearch {bounds} {ours}", f"{rival} '^{start}[0-9]{{3}}[.]{theirs}"]))
    return row(name, rival, Race(times))


def logs() -> str:
    def job(name: str, ours: str, rival: str, theirs: str, needles: Sequence[str]) -> list[str]:
        return row(name, rival, Race.run([f"ssearch {ours}", theirs], needles))

    errors = """rg -F '"level":"error"' events.jsonl | jq -c 'select(.level == "error" and .ms > NEEDLE)'"""
    values = f"select count(*) n, regexp_extract(line, 'NEEDLE=([0-9]+)', 1) v from {LINES}"
    top = "group by v order by n desc, v limit 10"
    usage("ssearch --build-index service.log.gz")
    rows = [
        window("errors in a window", "ERROR service.log", "rg", ".* ERROR ' service.log"),
        window("a needle on most lines", "INFO service.log", "rg", ".* INFO ' service.log"),
        window("a whole window", "'' service.log", "rg", "' service.log"),
        window("the same, `--sorted`", "--sorted '' service.log", "rg", "' service.log"),
        window("the same, indexed gzip", "'' service.log.gz", "rg -z", "' service.log.gz"),
        job("stack traces", "--records NEEDLE java.log", "rg -U", f"rg -U {RECORD}", data.EXCEPTIONS),
        job("two fields", "--where level=error --where 'ms>NEEDLE' '' events.jsonl", "rg | jq", errors, ["90", "500", "850"]),
        job(
            "top ten values",
            "-E 'NEEDLE=([0-9]+)' --count-by '$1' --top 10 service.log",
            "duckdb",
            sql(f"{values} {top}"),
            ["client", "status", "took"],
        ),
        job(
            "top ten of a field",
            "--count-by .NEEDLE --top 10 '' events.jsonl",
            "duckdb",
            sql(f"select count(*) n, (NEEDLE)::text v from {EVENTS} {top}"),
            ["request.route", "account", "level"],
        ),
        job(
            "a percentile for each value",
            "--count-by .NEEDLE --aggregate p95:.ms --top 10 '' events.jsonl",
            "duckdb",
            sql(f"select count(*) n, quantile_disc(ms, 0.95) p, (NEEDLE)::text v from {EVENTS} {top}".replace("n desc", "p desc")),
            ["request.route", "account", "level"],
        ),
        job(
            "a sum for each value",
            "--count-by .NEEDLE --aggregate sum:.ms --top 10 '' events.jsonl",
            "duckdb",
            sql(f"select count(*) n, sum(ms) s, (NEEDLE)::text v from {EVENTS} {top}".replace("n desc", "s desc")),
            ["request.route", "account", "level"],
        ),
        job(
            "chosen fields",
            "--fields .ts,.NEEDLE '' events.jsonl",
            "duckdb",
            sql(f"select ts, NEEDLE from {EVENTS}"),
            ["request.route", "account", "level"],
        ),
        # The two spell a kind of message differently, so each is only timed.
        row("kinds of message", "sed | sort | uniq -c", Race([[medians([command])[0] for command in MESSAGES]])),
    ]
    return str(table(HEADER, rows))


def source_code() -> str:
    """No rival gives these answers, so the tests check them, and here each command is only timed."""

    def job(name: str, ours: str, rival: str, theirs: str, needles: Sequence[str]) -> list[str]:
        times = [[medians([command.replace("NEEDLE", needle)])[0] for command in (ours, theirs)] for needle in needles]
        return row(name, rival, Race(times))

    link = link_as_ripgrep()
    git_grep = "git -C linux grep --no-index -pnI NEEDLE"
    rows = [job("functions round a common name", "ssearch -rnI --show-function NEEDLE linux", "git grep -p", git_grep, COMMON)]
    subprocess.run(["ssearch", "-q", "--watch", "linux"], check=True)
    try:
        rows += [
            job("the same, rare, watched", f"{link} -n --show-function NEEDLE linux", "rg", "rg -n NEEDLE linux", RARE),
            job("a definition, watched", f"{link} -nw --definitions NEEDLE linux", "rg", "rg -nw NEEDLE linux", COMMON),
        ]
    finally:
        subprocess.run(["ssearch", "--unwatch", "linux"], check=True)
    return str(table(HEADER, [*rows, row("a rename in `drivers/net`", "rg -l | xargs sd", rename())]))


def rename() -> Race:
    """Each run starts from the old name and ends flushed. The two tools must leave the same text."""
    shutil.rmtree("copy", ignore_errors=True)
    shutil.copytree("linux/drivers/net", "copy", symlinks=True)
    ours = "ssearch -rIw {0} --replace {1} --write copy"
    theirs = "rg -uu -l0w {0} copy | xargs -0 -P2 -n200 sd '\\b{0}\\b' {1} && sync"
    times = []
    for old in COMMON:
        turns: dict[str, list[float]] = {ours: [], theirs: []}
        texts = set()
        for command in [ours, theirs] * 3:
            os.sync()
            turns[command].append(run(command.format(old, f"{old}_renamed")))
            texts.add(answer(f"ssearch -rI {old} copy")[0])
            run(ours.format(f"{old}_renamed", old))
        if len(texts) != 1:
            raise SystemExit(f"sd renames {old} otherwise")
        times.append([median(turns[ours]), median(turns[theirs])])
    shutil.rmtree("copy")
    return Race(times)


def large_edits() -> str:
    folder = Path("edited")
    folder.mkdir(exist_ok=True)
    for number in range(MANY_FILES):
        (folder / f"{number}.c").write_text("release(buffer);\n" * 20)
    many = usage(f"ssearch -rw release --replace give_back --write {folder}")
    shutil.rmtree(folder)
    data.write("10gb.txt", [Path("english.txt").read_bytes()] * 10)
    os.sync()
    large = usage("ssearch -aw colour --replace color --write 10gb.txt")
    os.remove("10gb.txt")
    if f"{MANY_FILES} files" not in many.messages.replace(",", "") or " 1 file" not in large.messages:
        raise SystemExit(f"not every file was changed: {many.messages}{large.messages}")
    rows = [[name, duration(used.seconds), f"{used.megabytes:.0f} MB"] for name, used in [("50,000 files", many), ("a 10 GB file", large)]]
    return str(table(["`--write` on", "time", "peak memory"], rows))
