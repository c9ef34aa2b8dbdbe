"""Measures ssearch beside its rivals, checks every answer, and rewrites the figures in docs/.

    python3 benches/compare [SECTION...]

Sections: scans conditions near logs textbook indexes words growth shards scaling (default: all).
It needs Debian or Ubuntu, the programs in TOOLS, and 30 GB free under target/.
"""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable

import data
import indexes
import kinds
import report
import scans

TOOLS = ["rg", "ugrep", "grep", "time", "apt-get", "seqkit", "sassy", "igzip", "bgzip"]
SECTIONS: dict[str, Callable[[], str]] = {
    "scans": scans.headline,
    "conditions": scans.conditions,
    "near": kinds.near,
    "logs": kinds.logs,
    "textbook": indexes.textbook,
    "indexes": indexes.costs,
    "words": indexes.words,
    "growth": kinds.growth,
    "shards": kinds.shards,
    "scaling": scans.scaling,
}


def main(wanted: list[str]) -> None:
    if not set(wanted) <= set(SECTIONS):
        sys.exit(__doc__)
    if missing := [tool for tool in TOOLS if not shutil.which(tool)]:
        sys.exit(f"not installed: {' '.join(missing)}")
    subprocess.run(["cargo", "build", "--release"], cwd=report.PROJECT, check=True)
    target = report.PROJECT / os.environ.get("CARGO_TARGET_DIR", "target")
    folder = target / "compare"
    folder.mkdir(exist_ok=True)
    os.chdir(folder)
    os.environ.update(
        PATH=f"{target / 'release'}:{os.environ['PATH']}", LC_ALL="C.UTF-8", SSEARCH_INDEX_DIR=str(folder / "indexes")
    )
    data.make()
    report.replace("machine", report.machine())
    for name in wanted or SECTIONS:
        shutil.rmtree("indexes", ignore_errors=True)
        report.replace(name, SECTIONS[name]())


main(sys.argv[1:])
