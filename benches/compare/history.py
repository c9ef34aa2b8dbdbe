"""Searches of git's history beside git's own, in a generated repository of real source files."""

import random
import subprocess
from collections.abc import Iterator
from pathlib import Path

from jobs import HEADER
from leads import Race, row
from report import duration, table
from timing import medians, usage

COMMITS = 4_000
RARE = ["kmem_cache_alloc_node", "rcu_barrier", "vfs_getattr"]
PATTERNS = ["mutex_(try|un)lock[(]&[a-z]+->lock", "[a-z]+_alloc_node[(]", "0x[0-9a-f]{8}UL"]


def block(content: bytes) -> bytes:
    return b"data %d\n%s\n" % (len(content), content)


def fast_import_stream(commits: int) -> Iterator[bytes]:
    """The first commit adds Linux's kernel/ and mm/. Each later one replaces a few lines in up to three files."""
    rng = random.Random(5)
    paths = sorted(path for folder in ["kernel", "mm"] for path in Path("linux", folder).rglob("*.c"))
    files = {path: path.read_bytes().splitlines(True) for path in paths}
    new_lines = [line for path in sorted(Path("linux/fs").glob("*.c")) for line in path.read_bytes().splitlines(True)]
    for number in range(commits):
        yield b"commit refs/heads/main\ncommitter Generator <generator@example.com> %d +0000\n" % (1_500_000_000 + 600 * number)
        yield block(b"Change %d" % number)
        for path in rng.sample(paths, rng.randint(1, 3)) if number else paths:
            lines, start = files[path], rng.randrange(len(new_lines))
            at = rng.randrange(len(lines))
            lines[at : at + rng.randrange(8)] = new_lines[start : start + rng.randrange(10)]
            yield b"M 100644 inline %s\n" % bytes(path.relative_to("linux")) + block(b"".join(lines))


def repository(commits: int) -> str:
    folder = f"history-{commits}"
    if not Path(folder, "complete").exists():
        subprocess.run(["git", "init", "--quiet", "--bare", "--initial-branch=main", folder], check=True)
        with subprocess.Popen(["git", "-C", folder, "-c", "pack.compression=1", "fast-import", "--quiet", "--force"], stdin=subprocess.PIPE) as git:
            assert git.stdin is not None
            git.stdin.writelines(fast_import_stream(commits))
        subprocess.run(["git", "-C", folder, "repack", "-adfq"], check=True)
        Path(folder, "complete").touch()
    return folder


def commits_in(command: list[str]) -> set[bytes]:
    output = subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout
    return {line[:7] for line in output.splitlines()}


def searches() -> str:
    """Git names commits and not lines, so the check is that each commit of `git log -S` has results."""
    folder = repository(COMMITS)
    ours, git = f"env -C {folder} ssearch", f"git -C {folder}"
    for needle in RARE:
        expected = commits_in([*git.split(), "log", "--format=%H", "-S", needle])
        if not expected or not expected <= commits_in([*ours.split(), "--history", needle]):
            raise SystemExit(f"git finds {needle} in other commits")

    def timed(commands: list[str], needles: list[str]) -> Race:
        return Race([[medians([command.replace("NEEDLE", needle)])[0] for command in commands] for needle in needles])

    revision = Race.run([f"{ours} --rev main~500 -n NEEDLE", f"{git} grep -Fn NEEDLE main~500"], RARE)
    rows = [
        row("a string in the history", "git log -S", timed([f"{ours} --history NEEDLE", f"{git} log --oneline -S NEEDLE"], RARE)),
        row("a pattern", "git log -G", timed([f"{ours} --history -E 'NEEDLE'", f"{git} log --oneline -G 'NEEDLE'"], PATTERNS)),
        row("one revision", "git grep", revision),
    ]
    growth = []
    for commits in [COMMITS, 10 * COMMITS]:
        runs = [usage(f"env -C {repository(commits)} ssearch --history {RARE[0]}") for _ in range(3)]
        used = min(runs, key=lambda run: run.seconds)
        growth.append([f"{commits:,}", duration(used.seconds), f"{used.megabytes:.0f} MB"])
    return f"{table(HEADER, rows)}\n{table(['commits', 'time', 'peak memory'], growth)}"
