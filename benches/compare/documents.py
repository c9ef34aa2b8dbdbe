"""Searches of PDFs beside poppler's, and how many of a manual's phrases each finds."""

import html
import os
import re
import subprocess
from pathlib import Path

import data
from jobs import HEADER
from leads import Race, row
from report import table
from timing import medians, usage

GUIDES = {"English": "maint-guide", "German": "maint-guide-de", "Russian": "maint-guide-ru"}
TERMS = ["covariance", "namespace", "garbage"]
PHRASE_WORDS = 5


def unpack() -> Path:
    folder = Path("documents")
    return folder / "usr" if folder.exists() else data.unpack_packages(folder, ["r-doc-pdf", *GUIDES.values()])


def phrases_of(pages: list[Path]) -> list[str]:
    """The first run of plain words after the start of each paragraph, which the PDF's line ends fall into by chance."""
    phrases = set()
    for page in pages:
        for paragraph in re.findall(r"<p>(.*?)</p>", page.read_text(), re.DOTALL):
            text = " ".join(html.unescape(re.sub(r"<[^>]*>", "|", paragraph)).split())
            phrases.update(re.findall(rf"(?<= )(?:[^\W\d_]+ ){{{PHRASE_WORDS - 1}}}[^\W\d_]+(?= )", text[len(text) // 3 :])[:1])
    return sorted(phrases)


def recall(command: list[str], phrases: list[str], pdf: Path) -> str:
    """The share of the phrases that stand in a line which the command prints."""
    data.write("phrases.list", (f"{phrase}\n".encode() for phrase in phrases))
    output = subprocess.run([*command, pdf], stdout=subprocess.PIPE, text=True, check=True).stdout
    return f"{sum(phrase in output for phrase in phrases) / len(phrases):.1%}"


def recall_table(usr: Path) -> str:
    # With a list, pdfgrep passes over matches that it finds one at a time, so it is asked for all its lines.
    commands = [["ssearch", "-f", "phrases.list"], ["pdfgrep", "."]]
    recalls = []
    for language, package in GUIDES.items():
        guide = usr / "share/doc" / package
        phrases, pdf = phrases_of(sorted(guide.rglob("*.html"))), next(guide.rglob("*.pdf"))
        recalls.append([language, str(len(phrases)), *(recall(command, phrases, pdf) for command in commands)])
    return table(["manual", "phrases", "ssearch finds", "pdfgrep finds"], recalls)


def searches() -> str:
    """The tools print other lines, so the recall is their check, and each command is only timed."""
    usr = unpack()

    def timed(ours: str, theirs: str) -> Race:
        return Race([[medians([command.replace("NEEDLE", term)])[0] for command in (ours, theirs)] for term in TERMS])

    pdfs = next(usr.rglob("R-intro.pdf")).resolve().parent.relative_to(Path.cwd())
    ours = f"ssearch -r --documents NEEDLE {pdfs}"
    pdftotext = f"find {pdfs} -type f -name '*.pdf' | xargs -P{os.cpu_count()} -I@ pdftotext @ - | grep -F NEEDLE"
    rows = [row("PDFs", "pdftotext | grep", timed(ours, pdftotext))]
    usage(f"ssearch --build-index --documents {pdfs}")
    cached = f"env XDG_CACHE_HOME={Path.cwd()}/indexes pdfgrep --cache -rF NEEDLE {pdfs}"
    rows.append(row("the same, indexed", "pdfgrep --cache", timed(ours, cached)))
    return f"{table(HEADER, rows)}\n{recall_table(usr)}"
