#!/usr/bin/env python3
"""Runs one search on a Spark cluster, a task for each `ssearch --shard`.

    spark_search.py --master URL --shards 64 -- -rn ERROR /data/logs

The data, and any --output folder, must be at the same path on every machine.
The exit status is that of ssearch: 0 if something was selected, 1 if nothing was, 2 after an error.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from add_counts import add_counts
from pyspark import SparkConf, SparkContext, SparkFiles

# All that goes through the driver is held in its memory.
MAX_DRIVER_BYTES = 256 << 20
# A count's line is a path and a number, and fits in this.
MAX_COUNT_LINE = 1 << 20
# If no executor has registered for this long, all are taken to be there.
REGISTRATION_SECONDS = 3


class Failure(Exception):
    """A reason why the job has no answer."""


@dataclass(frozen=True)
class Result:
    status: int
    messages: list[bytes]
    statistics: dict[bytes, bytes]
    output: bytes | None  # None if it is in a file, or is too large to send


@dataclass(frozen=True)
class Job:
    program: str
    arguments: list[bytes]
    shards: int
    directory: Path
    output: Path | None
    mode: int  # of the parts: what the driver's umask gives a new file

    def search(self, shard: int) -> Result:
        """Runs on an executor. A part gets its name only when it is whole, so a task can be tried again."""
        command = [SparkFiles.get(self.program), "--stats", f"--shard={shard}/{self.shards}"]
        with tempfile.NamedTemporaryFile(dir=self.output, prefix=".draft-", delete=self.output is None) as draft:
            run = subprocess.run([*command, *self.arguments], cwd=self.directory, stdin=subprocess.DEVNULL,
                                 stdout=draft, stderr=subprocess.PIPE, check=False)
            if run.returncode not in (0, 2):
                raise RuntimeError(f"shard {shard} ended with status {run.returncode}")
            output = None
            if self.output:
                os.fchmod(draft.fileno(), self.mode)
                os.fsync(draft.fileno())
                os.replace(draft.name, self.part(self.output, shard))
            elif os.path.getsize(draft.name) <= MAX_DRIVER_BYTES // self.shards:
                output = Path(draft.name).read_bytes()
        lines = run.stderr.splitlines(keepends=True)
        statistics = {name: value.strip() for name, _, value in (line.partition(b": ") for line in lines)}
        return Result(run.returncode, [line for line in lines if line.startswith(b"ssearch: ")], statistics, output)

    def part(self, folder: Path, shard: int) -> Path:
        return folder / f"part-{shard:0{len(str(self.shards))}}"


def move_count(later: Path, earlier: Path) -> None:
    """Adds the first count of one part to the last of an earlier one, which is for the same file."""
    counts = later.read_bytes()
    with earlier.open("r+b") as file:
        start = file.seek(max(earlier.stat().st_size - MAX_COUNT_LINE, 0))
        tail = file.read()
        before = tail[:-1].rstrip(b"0123456789")
        # A file's name may itself hold what looks like the end of a count.
        first = next((found for found in re.finditer(rb"\d+\n", counts) if before.endswith(counts[: found.start()])), None)
        if first is None or not tail[len(before) :].strip():
            raise Failure(f"{later.name} goes on with a count that {earlier.name} lacks")
        file.seek(start + len(before))
        file.write(b"%d\n" % (int(tail[len(before) :]) + int(first[0])))
    later.write_bytes(counts[first.end() :])


def gather(job: Job, results: list[Result], folder: Path) -> list[Path]:
    """Leaves parts in `folder` that, joined, are the output."""
    if len({result.statistics.get(b"listing") for result in results}) > 1:
        raise Failure("the shards saw different files: the data must be at rest, and the same on every machine")
    parts: list[Path] = []
    for shard, result in enumerate(results, 1):
        part = job.part(folder, shard)
        if result.output is not None:
            part.write_bytes(result.output)
        elif not job.output:
            raise Failure("the results are too large to go through the driver: give --output")
        if result.statistics.get(b"continues a count") == b"yes" and part.stat().st_size and parts:
            move_count(part, parts[-1])
        if part.stat().st_size:
            parts.append(part)
    keys, aggregates = (results[0].statistics.get(name, b"") for name in (b"keys", b"aggregates"))
    if parts and (keys or aggregates):
        lines = [line for part in parts for line in part.read_bytes().split(b"\n")[:-1]]
        if lines[0].startswith(b"{"):
            raise Failure("counts in JSON are not added up: leave --json out")
        table = b"".join(add_counts(lines, keys.split(b"\t") if keys else [], aggregates.split(b"\t") if aggregates else []))
        for part in parts:
            part.write_bytes(table if part == parts[0] else b"")
    return parts


def settled_parallelism(spark: SparkContext) -> int:
    """The cluster's cores. Executors register over some seconds, and until then Spark reports two."""
    spark.parallelize([0], 1).count()
    cores = 0
    while cores != spark.defaultParallelism:
        cores = spark.defaultParallelism
        time.sleep(0 if (spark.master or "").startswith("local") else REGISTRATION_SECONDS)
    return cores


def run(options: argparse.Namespace) -> int:
    binary = shutil.which(options.binary)
    if binary is None:
        raise Failure(f"{options.binary}: no such program")
    output = options.output.resolve() if options.output else None
    if output:
        output.mkdir(parents=True)
    umask = os.umask(0)
    os.umask(umask)
    settings = SparkConf().setAppName("ssearch").set("spark.ui.showConsoleProgress", "false")
    with SparkContext(options.master, conf=settings) as spark:
        spark.addFile(os.path.abspath(binary))
        arguments = [os.fsencode(argument) for argument in options.arguments]
        shards = max(options.shards or settled_parallelism(spark), 1)
        job = Job(Path(binary).name, arguments, shards, Path.cwd(), output, 0o666 & ~umask)
        results = spark.parallelize(range(1, job.shards + 1), job.shards).map(job.search).collect()

    sys.stderr.buffer.writelines(dict.fromkeys(line for result in results for line in result.messages))
    if output:
        gather(job, results, output)
        for draft in output.glob(".draft-*"):
            draft.unlink()
    else:
        with tempfile.TemporaryDirectory() as folder:
            sys.stdout.buffer.writelines(part.read_bytes() for part in gather(job, results, Path(folder)))
    matched = [result for result in results if int(result.statistics.get(b"matches", 0))]
    # As in the plain search, -q with a match succeeds whatever else failed.
    is_answered = any(result.statistics.get(b"quiet") == b"yes" for result in matched)
    if any(result.status for result in results) and not is_answered:
        return 2
    if output:
        (output / "_SUCCESS").touch()
    return 0 if matched else 1


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--master", help="the cluster's URL, unless spark-submit gives it")
    parser.add_argument("--shards", type=int, help="how many tasks (default: one for each core)")
    parser.add_argument("--binary", default="ssearch", help="the program to send to the executors")
    parser.add_argument("--output", type=Path, help="a new folder for the results, in parts")
    parser.add_argument("arguments", nargs="+", help="those of ssearch, after --")
    try:
        return run(parser.parse_args())
    # Python's own status, 1, would read as "nothing found".
    except Exception as error:  # noqa: BLE001
        print(f"spark_search: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
