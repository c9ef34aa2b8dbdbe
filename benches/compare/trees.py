"""A source tree searched under ripgrep's name, with and without a watcher."""

import shutil
import subprocess
from pathlib import Path

from report import duration, table
from timing import medians

SEARCHES = {
    "a rare identifier": "-n kmem_cache_alloc_lru",
    "a pattern": r"-n 'kmem_cache_(alloc|free)_(lru|bulk)\('",
    "any case": "-n -i PM_RESUME",
    "a word of three bytes": "-n -w tsk",
    "24,000 lines": "-n mutex_lock",
    "the list of files": "--files",
}


def as_ripgrep() -> str:
    link = Path("as/rg")
    link.parent.mkdir(exist_ok=True)
    link.unlink(missing_ok=True)
    link.symlink_to(shutil.which("ssearch") or "ssearch")
    # Debian adds a rule that ignores the whole tree.
    rules = Path("linux/.gitignore")
    rules.write_text(rules.read_text().replace("\n/*\n", "\n"))
    if subprocess.run(["rg", "--files", "linux"], capture_output=True, check=True).stdout.count(b"\n") < 70_000:
        raise SystemExit("ignore rules hide most of the tree")
    subprocess.run(["ssearch", "-q", "--watch", "linux"], check=True)
    rows = []
    try:
        for name, args in SEARCHES.items():
            watched, scanned, theirs = medians([f"{tool} {args} linux" for tool in [link, f"{link} --no-index", "rg"]])
            times = [duration(theirs), duration(scanned), f"{theirs / scanned:.1f}×"]
            shown = args.replace("|", "\\|")
            rows.append([name, f"`{shown}`", *times, duration(watched), f"{theirs / watched:.1f}×"])
    finally:
        subprocess.run(["ssearch", "--unwatch", "linux"], check=True)
    return table(["search", "arguments", "ripgrep", "no index", "lead", "watched", "lead"], rows)
