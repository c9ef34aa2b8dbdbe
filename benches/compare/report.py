"""Writes tables into docs/performance.md, and the chart beside it."""

import math
import os
import platform
import re
import subprocess
from html import escape
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
PAGE = PROJECT / "docs/performance.md"
# The seconds after which a timed command is stopped.
LIMIT = 60


def duration(seconds: float) -> str:
    if seconds == math.inf:
        return "another answer"
    if seconds >= LIMIT:
        return f"over {LIMIT} s"
    return f"{seconds:.1f} s" if seconds >= 2 else f"{seconds * 1e3:.{0 if seconds >= 0.02 else 1}f} ms"


def table(header: list[str], rows: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])


def replace(section: str, text: str) -> None:
    """Prints text, and puts it between the page's two comments that name the section, if it has them."""
    print(text, flush=True)
    mark = f"<!-- {section} -->\n"
    if mark in PAGE.read_text():
        before, _, after = PAGE.read_text().split(mark)
        PAGE.write_text(f"{before}{mark}\n{text}\n{mark}{after}")


def machine() -> str:
    def says(*command: str) -> str:
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        return done.stdout + done.stderr

    versions = [
        re.findall(r"^.*?\d[\d.]+", says(tool, "--version").removeprefix("This is "))[0].rstrip(".") for tool in ["ssearch", "rustc", "rg", "ugrep", "grep", "jq", "git", "pdfgrep"]
    ] + ["DuckDB " + says("duckdb", "--version").split()[0]]
    cpu = dict(re.findall(r"^(model name|cpu family|model)\s*: (.*)$", Path("/proc/cpuinfo").read_text(), re.MULTILINE))
    width = re.findall(r"vector width: (\w+)", says("ssearch", "--stats", "x", "/dev/null"))[0]
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return (
        f"- Machine: {os.cpu_count()} cores of an {cpu.get('model name')} (family {cpu.get('cpu family')}, model {cpu.get('model')}), "
        f"widest vectors {width}, {memory:.0f} GiB, Linux {platform.release().split('-')[0]}.\n"
        f"- Versions: {', '.join(versions)}.\n"
    )


def chart(leads: dict[str, float]) -> None:
    """Bars on a logarithmic scale, since leads are ratios."""
    left, span, step, top = 230, 460, 24, 60
    bottom = top + step * len(leads)
    # The axis starts at the worst loss, whose bar would otherwise cover its label.
    least, most = min(1, *leads.values()), max(16, *leads.values())

    def x(lead: float) -> float:
        return round(left + 10 + span * math.log(lead / least, most / least), 1)

    shapes = [
        '<text x="16" y="28" font-size="15" font-weight="bold">Times faster than the best of ripgrep, ugrep and GNU grep</text>'
    ]
    for tick in [1, 2, 4, 8, 16]:
        shapes.append(f'<path d="M{x(tick)} {top - 8}V{bottom}" stroke="{"#444" if tick == 1 else "#ddd"}"/>')
        shapes.append(f'<text x="{x(tick)}" y="{bottom + 16}" text-anchor="middle" fill="#555">{tick}×</text>')
    for row, (name, lead) in enumerate(sorted(leads.items(), key=lambda item: -item[1])):
        y, (start, end) = top + step * row, sorted([x(1), x(lead)])
        shapes.append(f'<text x="{left}" y="{y + 12}" text-anchor="end">{escape(name)}</text>')
        shapes.append(
            f'<rect x="{start}" y="{y}" width="{end - start:.1f}" height="16" fill="{"#2a6fb0" if lead >= 1 else "#c0504d"}"/>'
        )
        shapes.append(f'<text x="{end + 6:.1f}" y="{y + 12}">{lead:.1f}×</text>')
    head = f'<svg xmlns="http://www.w3.org/2000/svg" width="760" height="{bottom + 30}" font-family="sans-serif" font-size="13">'
    background = '<rect width="100%" height="100%" fill="white"/>'
    PAGE.with_name("speed.svg").write_text("\n".join([head, background, *shapes, "</svg>\n"]))
