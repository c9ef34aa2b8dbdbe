#!/usr/bin/env python3
"""Rewrites function-order.ld from the functions that short searches run. It needs valgrind and a release build.

    packaging/order_functions.py target/release/ssearch

An entry that has gone stale costs only speed.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

PACKAGING = Path(__file__).resolve().parent
# The commonest come first, so that their functions lie closest together.
SEARCHES = [
    ["grep", "ERROR", "app.log"],
    ["ssearch", "-n", "ERROR", "app.log"],
    ["grep", "-qi", "error", "app.log"],
    ["grep", "-iE", r"r\w+-[0-9]", "app.log"],
    ["rg", "ERROR", "app.log"],
    ["grep", "--max-count=1", "ERROR", "app.log"],
]


def functions_run(binary: Path, name: str, arguments: list[str]) -> set[str]:
    with tempfile.TemporaryDirectory() as folder:
        link, profile = Path(folder, name), Path(folder, "profile")
        link.symlink_to(binary)
        valgrind = ["valgrind", "-q", "--tool=callgrind", "--demangle=no", "--compress-strings=no"]
        subprocess.run(
            [*valgrind, f"--callgrind-out-file={profile}", link, *arguments],
            cwd=PACKAGING.parent / "docs/samples",
            env={"PATH": os.environ["PATH"], "LC_ALL": "C.UTF-8"},
            stdout=subprocess.PIPE,
            check=True,
        )
        return set(re.findall(r"^fn=(_[ZR][\w$.]+|main$)", profile.read_text(), re.MULTILINE))


def pattern(symbol: str) -> str:
    """A symbol without its hashes, which change with every version."""
    return re.sub(r"Cs\w{8,12}?_", "Cs*_", re.sub(r"(?<=17h)[0-9a-f]{16}E.*|\.\d+$", "", symbol)) + "*"


def main() -> None:
    binary = Path(sys.argv[1]).resolve()
    groups = [sorted(map(pattern, functions_run(binary, name, arguments))) for name, *arguments in SEARCHES]
    patterns = dict.fromkeys(one for group in groups for one in group)
    lines = ["/* Written by order_functions.py. */", "SECTIONS { .text.start : {"]
    lines += [f"*(.text*.{one})" for one in patterns]
    (PACKAGING / "function-order.ld").write_text("\n".join([*lines, "} } INSERT BEFORE .text;\n"]))


if __name__ == "__main__":
    main()
