"""What the indexes cost and save, and the textbook's comparisons."""

import math
import shutil
import sqlite3
import subprocess
import time
from pathlib import Path
from statistics import median

import data
from report import duration, table
from scans import DNA
from timing import medians, usage

DOCUMENTS = Path("linux/Documentation")


def size_of(path: Path) -> int:
    files = path.rglob("*") if path.is_dir() else [path]
    return sum(file.stat().st_size for file in files if file.is_file() and not file.is_symlink())


def textbook() -> str:
    rows = []
    sentence = "particular attention was paid to the several editions which had been printed abroad"
    for length in [5, 10, 80]:
        slow, fast = medians(
            [f"ssearch -j1 --algo {name} -c '{sentence[:length]}' 20mb.txt" for name in ["naive", "bm"]]
        )
        rows.append([f"Boyer–Moore, {length} bytes", duration(slow), duration(fast), f"{slow / fast:.1f}×"])
    usage("ssearch --build-index --gram 2 code.txt")
    for needle in ["kmem_cache_alloc_lru", "PM_RESUME"]:
        search = f"ssearch -j1 -c {needle} code.txt"
        slow, fast = medians([f"{search} --algo naive", f"{search} --algo naive --require-index"])
        rows.append([f"bigram index, `{needle}`", duration(slow), duration(fast), f"{slow / fast:.1f}×"])
    return table(["method", "brute force", "with it", "gain"], rows)


def costs() -> str:
    cases = [
        ("ngram", "code.txt", ["-n kmem_cache_alloc_lru", "-c struct"]),
        ("ngram", "service.log", [data.request_id(1_234_567)]),
        ("ngram", "linux", ["-r kmem_cache_alloc_lru", "-r --trust-index kmem_cache_alloc_lru"]),
        ("suffix", "dna.txt", ["-O -c GATC", f"-O {DNA}", "-O -c -f 32-mers.list --require-index"]),
        ("words", "linux", ["--words 'page fault'"]),
    ]
    builds, queries = [], []
    for kind, path, searches in cases:
        shutil.rmtree("indexes", ignore_errors=True)
        usage(f"ssearch -r -c -e e -e A {path}")  # into the cache
        build, size = usage(f"ssearch --build-index={kind} {path}"), size_of(Path(path))
        share = size_of(Path("indexes")) / size
        if Path(path).is_dir():
            Path(path, "README").touch()
        update = usage(f"ssearch --build-index={kind} {path}")
        speed = f"{size / build.seconds / 1e6:.0f} MB/s"
        builds.append(
            [
                kind,
                path,
                duration(build.seconds),
                speed,
                f"{build.megabytes:.0f} MB",
                f"{share:.1%}",
                duration(update.seconds),
            ]
        )
        for search in searches:
            indexed, scanned = medians([f"ssearch -a {search} {path}", f"ssearch -a {search} --no-index {path}"])
            payback = str(math.ceil(build.seconds / (scanned - indexed))) if indexed < 0.9 * scanned else "never"
            queries.append(
                [kind, f"`{search} {path}`", duration(scanned), duration(indexed), f"{scanned / indexed:.1f}×", payback]
            )
    return "\n".join(
        [
            table(["index", "of", "build", "speed", "peak memory", "size", "update"], builds),
            table(["index", "arguments", "scan", "with the index", "gain", "queries to pay back"], queries),
        ]
    )


def build_fts5(tokenizer: str) -> tuple[sqlite3.Connection, list[Path], float]:
    Path("fts5.db").unlink(missing_ok=True)
    paths = [path for path in sorted(DOCUMENTS.rglob("*")) if path.is_file() and not path.is_symlink()]
    start = time.perf_counter()
    database = sqlite3.connect("fts5.db")
    database.execute(f"create virtual table documents using fts5(body, content='', tokenize='{tokenizer}')")
    for number, content in enumerate(path.read_bytes() for path in paths):
        if b"\0" not in content[: 32 << 10]:
            database.execute(
                "insert into documents(rowid, body) values (?, ?)", (number, content.decode(errors="replace"))
            )
    database.commit()
    return database, paths, time.perf_counter() - start


def check_against_fts5() -> None:
    """With no stemming, both must match the same files. They cut Han text differently, so files in ASCII are compared."""
    database, paths, _ = build_fts5("unicode61 remove_diacritics 0")
    usage(f"ssearch --build-index=words --language none {DOCUMENTS}")
    plain = {str(path) for path in paths if path.read_bytes().isascii()}
    for query in ["memory barrier", '"page fault"', "futex OR rwlock", "i2c clock"]:
        rows = database.execute("select rowid from documents where documents match ?", (query,))
        command = [
            "ssearch",
            "--require-index",
            "--language=none",
            "-l",
            "--top=99999",
            "--words",
            query,
            str(DOCUMENTS),
        ]
        ours = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()
        if plain & set(ours) != plain & {str(paths[number]) for (number,) in rows}:
            raise SystemExit(f"FTS5 matches other files for {query}")


def words() -> str:
    check_against_fts5()
    ours, theirs = [], []
    for _ in range(5):
        shutil.rmtree("indexes")
        theirs.append(build_fts5("porter")[2])
        ours.append(usage(f"ssearch --build-index=words {DOCUMENTS}").seconds)
    query = f"ssearch --words 'memory barrier' {DOCUMENTS}"
    checked, trusted, unindexed = medians([query, f"{query} --trust-index", f"{query} --no-index"])
    sizes = [f"{size_of(Path(name)) / 1e6:.1f} MB" for name in ["indexes", "fts5.db"]]
    return table(
        ["", "ssearch", f"SQLite {sqlite3.sqlite_version} FTS5"],
        [
            ["build", duration(median(ours)), duration(median(theirs))],
            ["size", *sizes],
            *(
                [f"`memory barrier`, {how}", duration(seconds), ""]
                for how, seconds in [("trusted", trusted), ("checked", checked), ("no index", unindexed)]
            ),
        ],
    )
