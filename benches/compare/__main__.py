"""Measures ssearch beside its rivals, checks every answer, and rewrites the figures in docs/.

    python3 benches/compare [SECTION...]

Sections: scans conditions textbook indexes words scaling (default: all). It needs Debian or Ubuntu,
rg, ugrep, GNU grep and GNU time, and 25 GB free under target/.
"""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable

import data
import indexes
import report
import scans

SECTIONS: dict[str, Callable[[], str]] = {
    "scans": scans.headline,
    "conditions": scans.conditions,
    "textbook": indexes.textbook,
    "indexes": indexes.costs,
    "words": indexes.words,
    "scaling": scans.scaling,
}


def main(wanted: list[str]) -> None:
    if not set(wanted) <= set(SECTIONS):
        sys.exit(__doc__)
    if missing := [tool for tool in ["rg", "ugrep", "grep", "time", "apt-get"] if not shutil.which(tool)]:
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
