#!/usr/bin/env python3
"""Prints the licences of all that the command is built from: crates, and the C libraries, fonts and tables in them."""

import json
import re
import subprocess
from collections import defaultdict
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]
LICENCE_FILE = re.compile(r"licen[cs]e|copying|copyright|notice", re.IGNORECASE)
# The GPL texts that come with xz are for its programs, which are not built.
NO_LICENCE_FILE = re.compile(r"[.](rs|c|h|py|sh)$|GPL")


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments, "--locked"], cwd=PROJECT, stdout=subprocess.PIPE, text=True, check=True).stdout


def main() -> None:
    tree = cargo("tree", "--edges=normal,no-proc-macro", "--prefix=none", "--format={p}")
    linked = {" ".join(line.split()[:2]) for line in tree.splitlines()[1:]}
    owners: defaultdict[str, list[str]] = defaultdict(list)
    print("ssearch contains the following, under these licences.\n")
    for package in json.loads(cargo("metadata", "--format-version=1"))["packages"]:
        name, folder = f"{package['name']} v{package['version']}", Path(package["manifest_path"]).parent
        if name not in linked:
            continue
        print(f"{name}: {package['license']}")
        for path in sorted(folder.rglob("*")):
            if LICENCE_FILE.search(path.name) and not NO_LICENCE_FILE.search(path.name) and path.is_file():
                text = path.read_text(encoding="utf-8", errors="replace").strip()
                owners[text].append(f"{name}: {path.relative_to(folder).as_posix()}")
    for text, files in owners.items():
        print("", "=" * 80, *files, "", text, sep="\n")


main()
