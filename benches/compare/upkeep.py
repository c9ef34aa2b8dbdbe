"""What a watcher of Linux's tree costs while someone works in it."""

import json
import os
import re
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

from report import table

MINUTES = 3
SECONDS_BETWEEN_SAVES = 2
SEARCHES_FOR_SAVE = 4


@dataclass(frozen=True)
class Totals:
    cpu_seconds: float
    written_bytes: int
    resident_bytes: int

    @classmethod
    def of(cls, pid: int) -> "Totals":
        status = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
        written = re.findall(r"^wchar: (\d+)", Path(f"/proc/{pid}/io").read_text(), re.MULTILINE)[0]
        ticks, pages = int(status[11]) + int(status[12]), int(status[21])
        return cls(ticks / os.sysconf("SC_CLK_TCK"), int(written), pages * os.sysconf("SC_PAGE_SIZE"))


def save(path: Path, content: bytes) -> None:
    """As an editor does it."""
    draft = path.with_suffix(".tmp")
    draft.write_bytes(content)
    draft.replace(path)


def uses_watcher(mark: str, path: Path) -> bool:
    done = subprocess.run(["ssearch", "--stats", "-rl", mark, "linux"], capture_output=True, text=True, check=False)
    if done.stdout != f"{path}\n":
        raise SystemExit(f"a search missed the save of {path}")
    return "watcher: used" in done.stderr


def steady_saves() -> str:
    """Each save is of another file, which is the most that a watcher can be asked to index."""
    saves = MINUTES * 60 // SECONDS_BETWEEN_SAVES
    originals = {path: path.read_bytes() for path in sorted(Path("linux/kernel").rglob("*.c"))[:saves]}
    subprocess.run(["ssearch", "-q", "--watch", "linux"], check=True)
    try:
        info = subprocess.run(["ssearch", "--index-info", "--json", "linux"], capture_output=True, check=True).stdout
        pid = json.loads(info)["watcher"]["pid"]
        time.sleep(5)
        before, start, walks = Totals.of(pid), time.monotonic(), 0
        for number, (path, content) in enumerate(originals.items()):
            mark = f"saved_{number}_qzx"
            save(path, content + f"/* {mark} */\n".encode())
            for search in range(1, SEARCHES_FOR_SAVE + 1):
                walks += not uses_watcher(mark, path)
                time.sleep(max(0, start + (number + search / SEARCHES_FOR_SAVE) * SECONDS_BETWEEN_SAVES - time.monotonic()))
        after, seconds = Totals.of(pid), time.monotonic() - start
    finally:
        subprocess.run(["ssearch", "--unwatch", "linux"], check=True)
        for path, content in originals.items():
            path.write_bytes(content)
    cells = [
        f"{(after.cpu_seconds - before.cpu_seconds) / seconds:.1%}",
        f"{(after.written_bytes - before.written_bytes) / seconds * 60 / 1e6:.1f} MB",
        f"{after.resident_bytes / 1e6:.0f} MB",
        f"{walks} of {saves * SEARCHES_FOR_SAVE}",
    ]
    return str(table(["share of a core", "written in a minute", "memory", "searches that walked"], [cells]))
