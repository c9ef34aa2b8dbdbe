#!/usr/bin/env python3
"""Draws docs/terminal.svg from what the ssearch on PATH prints to a terminal, in docs/samples."""

import os
import pty
import re
import subprocess
import termios
from html import escape
from pathlib import Path

DOCS = Path(__file__).resolve().parents[1] / "docs"
COMMANDS = [
    "ssearch --since 14:05 --until 14:20 --records ERROR app.log",
    "ssearch --since 14:05 --until 14:10 --count-by minute '' app.log",
    "ssearch -rn --show-function round_price shop",
    "ssearch -w share --replace part --diff shop/refund.py",
]
COLUMNS = 84
CELL_WIDTH, LINE_HEIGHT, MARGIN = 8.4, 19, 16
PLAIN = "#d8dee9"
# By the numbers of the terminal's escape codes.
COLORS = {"31": "#ff7b72", "32": "#7ee787", "33": "#e3b341", "34": "#79c0ff", "35": "#d2a8ff", "36": "#56d4dd"}


def output_on_terminal(command: str) -> str:
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (50, COLUMNS))
    environment = {"PATH": os.environ["PATH"], "TERM": "xterm"}
    subprocess.run(command, shell=True, cwd=DOCS / "samples", env=environment, stdout=theirs, check=True)
    os.close(theirs)
    with open(ours, "rb", buffering=0) as terminal:
        return terminal.read(1 << 16).decode()


def spans(line: str) -> str:
    color, parts = PLAIN, []
    for number, piece in enumerate(re.split(r"\x1b\[([\d;]*)m", line.replace("\x1b[K", "").replace("\t", "    "))):
        if number % 2:
            color = next((COLORS[code] for code in piece.split(";") if code in COLORS), PLAIN)
        elif piece:
            parts.append(f'<tspan fill="{color}">{escape(piece)}</tspan>')
    return "".join(parts)


def main() -> None:
    lines = [line for command in COMMANDS for line in ["", f"\x1b[33m$ {command}", *output_on_terminal(command).splitlines()]]
    width, height = round(COLUMNS * CELL_WIDTH) + 2 * MARGIN, (len(lines) - 1) * LINE_HEIGHT + 2 * MARGIN
    shapes = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="monospace" font-size="14">',
        '<rect width="100%" height="100%" rx="8" fill="#161b22"/>',
        *(
            f'<text x="{MARGIN}" y="{MARGIN + row * LINE_HEIGHT - 5}" xml:space="preserve">{spans(line)}</text>'
            for row, line in enumerate(lines)
            if line
        ),
        "</svg>\n",
    ]
    (DOCS / "terminal.svg").write_text("\n".join(shapes))


if __name__ == "__main__":
    main()
