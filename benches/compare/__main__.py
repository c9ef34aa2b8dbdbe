"""Measures ssearch beside its rivals, checks every answer, and rewrites the figures in docs/.

    python3 benches/compare [SECTION...]

Sections on the page: scans jobs trees history documents logs indexes growth
Sections that are only printed: upkeep code edits sweep conditions near textbook words shards scaling
The default is those on the page.
It needs Debian or Ubuntu, the programs in TOOLS, and 30 GB free under target/.
"""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable

import data
import documents
import history
import indexes
import jobs
import kinds
import report
import scans
import sweep
import trees
import upkeep

TOOLS = ["rg", "ugrep", "grep", "time", "apt-get", "igzip", "bgzip", "lbzip2", "duckdb", "jq", "git", "pdfgrep", "pdftotext"]
TOOLS_OF_SECTIONS = {"near": ["seqkit", "sassy"], "code": ["sd"]}
# A lead over an older rival would say nothing to someone who can install a newer one.
LEAST_MAJOR_VERSIONS = {"rg": 15, "ugrep": 7, "duckdb": 2}
SECTIONS: dict[str, Callable[[], str]] = {
    "scans": scans.headline,
    "jobs": jobs.logs,
    "trees": trees.as_ripgrep,
    "history": history.searches,
    "documents": documents.searches,
    "upkeep":  upkeep.steady_saves,
    "code": jobs.source_code,
    "edits": jobs.large_edits,
    "sweep": lambda: sweep.summary(sweep.sweep()),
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


def refuse_old_rivals() -> None:
    for tool, least in LEAST_MAJOR_VERSIONS.items():
        version = subprocess.run([tool, "--version"], capture_output=True, text=True, check=True).stdout.splitlines()[0]
        if "ssearch" in version or int(re.findall(r"\d+", version)[0]) < least:
            sys.exit(f"{tool} must be the rival itself, version {least} or later, and is: {version}")


def main(wanted: list[str]) -> None:
    if not set(wanted) <= set(SECTIONS):
        sys.exit(__doc__)
    wanted = wanted or [name for name in SECTIONS if f"<!-- {name} -->" in report.PAGE.read_text()]
    tools = TOOLS + [tool for name in wanted for tool in TOOLS_OF_SECTIONS.get(name, [])]
    if missing := [tool for tool in tools if not shutil.which(tool)]:
        sys.exit(f"not installed: {' '.join(missing)}")
    refuse_old_rivals()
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
    for name in wanted:
        shutil.rmtree("indexes", ignore_errors=True)
        report.replace(name, SECTIONS[name]())


main(sys.argv[1:])
