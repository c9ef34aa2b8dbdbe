"""A source tree searched under ripgrep's name, with and without a watcher."""

import shutil
import subprocess
from pathlib import Path

from leads import Race
from report import duration, table

RARE = ["kmem_cache_alloc_lru", "tcp_rcv_established", "ext4_mb_new_blocks"]
COMMON = ["mutex_lock", "kfree", "spin_lock_irqsave"]
SEARCHES = {
    "a rare identifier": ("-n NEEDLE", RARE),
    "a pattern": ("-n 'NEEDLE'", [r"kmem_cache_(alloc|free)_(lru|bulk)\(", r"ext4_\w+_journal\(", "tcp_v[46]_rcv"]),
    "any case": ("-n -i NEEDLE", ["PM_RESUME", "HugeTLB_fault", "Oom_Score"]),
    "a word of three bytes": ("-n -w NEEDLE", ["tsk", "pmd", "rcu"]),
    "thousands of lines": ("-n NEEDLE", COMMON),
    "the list of files": ("--files", [""]),
}


def link_as_ripgrep() -> Path:
    link = Path("as/rg")
    link.parent.mkdir(exist_ok=True)
    link.unlink(missing_ok=True)
    link.symlink_to(shutil.which("ssearch") or "ssearch")
    # Debian adds a rule that ignores the whole tree.
    rules = Path("linux/.gitignore")
    rules.write_text(rules.read_text().replace("\n/*\n", "\n"))
    if subprocess.run(["rg", "--files", "linux"], capture_output=True, check=True).stdout.count(b"\n") < 70_000:
        raise SystemExit("ignore rules hide most of the tree")
    return link


def as_ripgrep() -> str:
    link = link_as_ripgrep()
    subprocess.run(["ssearch", "-q", "--watch", "linux"], check=True)
    rows = []
    try:
        for name, (args, needles) in SEARCHES.items():
            race = Race.run([f"{tool} {args} linux" for tool in [link, f"{link} --no-index", "rg"]], needles)
            watched, scanned, theirs = map(duration, race.mean_times())
            rows.append([name, theirs, scanned, race.only(1, 2).lead(), watched, race.only(0, 2).lead()])
    finally:
        subprocess.run(["ssearch", "--unwatch", "linux"], check=True)
    return table(["search", "ripgrep", "no index", "lead", "watched", "lead"], rows)
