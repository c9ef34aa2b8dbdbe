"""Makes the benchmark's files in the current directory, from Debian packages and a seeded generator."""

import gzip
import json
import os
import random
import shutil
import subprocess
from collections.abc import Iterable, Iterator
from pathlib import Path

PACKAGES = ["linux-source-6.1", "dict-gcide", "wamerican", "ragout-examples", "fortunes-ru"]
LOG_LINES = 5_000_000
EXCEPTIONS = ["EOFException", "SocketTimeoutException", "InterruptedIOException"]


def write(name: str, parts: Iterable[bytes]) -> None:
    with open(name, "wb") as file:
        file.writelines(parts)


def repeated(name: str, text: bytes, megabytes: int) -> None:
    write(name, [text] * round(megabytes * 1e6 / len(text)))


def request_id(line: int) -> str:
    """The id on a line of the log. Past the log's end it gives ids that the log lacks."""
    return f"{(line + 1) ** 3 * 0x9E3779B97F4A7C15F39CC061 % (2**96 - 17):024x}"


def log_lines() -> Iterator[bytes]:
    rng = random.Random(1)
    pages = ["/search", "/v2/invoices", "/v2/accounts", "/ping", "/assets/site.css"]
    for line in range(LOG_LINES):
        level, status = ("ERROR", 500) if rng.random() < 0.001 else ("INFO", 200)
        yield (
            f"{1_700_000_000 + line // 50}.{line % 50 * 20:03} {level} id={request_id(line)} "
            f"client={rng.randrange(70_000)} path={rng.choice(pages)} status={status} took={rng.randrange(900)}ms\n"
        ).encode()


def java_lines() -> Iterator[bytes]:
    rng = random.Random(3)
    for line in range(2_000_000):
        stamp = f"2025-06-02 {line // 90_000:02}:{line // 1500 % 60:02}:{line // 25 % 60:02},{line % 25 * 40:03}"
        if rng.random() < 0.01:
            frames = "".join(f"\tat billing.Step{depth}.run(Step{depth}.java:{rng.randrange(400)})\n" for depth in range(12))
            yield f"{stamp} ERROR billing.Invoices - not sent\njava.io.{rng.choice(EXCEPTIONS)}: gave up\n{frames}".encode()
        else:
            yield f"{stamp} INFO billing.Invoices - invoice {rng.randrange(10**6)} sent in {rng.randrange(900)} ms\n".encode()


def event_lines() -> Iterator[bytes]:
    rng = random.Random(4)
    for line in range(2_000_000):
        event = {
            "ts": 1_700_000_000 + line // 20,
            "level": "error" if rng.random() < 0.02 else "info",
            "account": rng.randrange(70_000),
            "request": {"route": f"/v2/invoices/{rng.randrange(300)}", "method": rng.choice(["GET", "PUT"])},
            "msg": "answered",
            "ms": rng.randrange(900),
        }
        # Real logs have lines of several forms.
        extra = {"retries": [rng.randrange(9) for _ in range(rng.randrange(3))]} if rng.random() < 0.05 else {}
        yield json.dumps(event | extra, separators=(",", ":")).encode() + b"\n"


def unpack_packages(folder: Path, packages: list[str]) -> Path:
    folder.mkdir(exist_ok=True)
    subprocess.run(["apt-get", "download", "-qq", *packages], cwd=folder, check=True)
    for package in folder.glob("*.deb"):
        subprocess.run(["dpkg-deb", "--extract", package, folder], check=True)
    return folder / "usr"


def make() -> None:
    if Path("complete-2").exists():
        return
    usr = unpack_packages(Path("packages"), PACKAGES)
    Path("linux").mkdir(exist_ok=True)
    subprocess.run(
        ["tar", "-xf", usr / "src/linux-source-6.1.tar.xz", "-C", "linux", "--strip-components=1"], check=True
    )
    write("code.txt", (path.read_bytes() for path in sorted(Path("linux").rglob("*.[ch]")) if path.is_file()))

    dictionary = gzip.decompress((usr / "share/dictd/gcide.dict.dz").read_bytes())
    repeated("english.txt", dictionary, 1000)
    for name, size in [("1mb.txt", 10**6), ("20mb.txt", 20 * 10**6), ("tiny.txt", 12)]:
        write(name, [dictionary[:size]])
    fortunes = sorted((usr / "share/games/fortunes/ru").rglob("*.u8"))
    repeated("russian.txt", b"".join(path.read_bytes() for path in fortunes), 500)
    genomes = [
        gzip.decompress(path.read_bytes()) for path in sorted(usr.glob("share/doc/ragout/examples/*/references/*.gz"))
    ]
    bases = b"".join(line for genome in genomes for line in genome.splitlines() if not line.startswith(b">"))
    repeated("dna.txt", bases, 500)
    repeated("genomes.fa", b"".join(genome.rstrip() + b"\n" for genome in genomes), 500)
    write("service.log", log_lines())
    subprocess.run(["gzip", "--keep", "--force", "--fast", "service.log"], check=True)
    subprocess.run(["bgzip -c service.log >service.log.bgz"], shell=True, check=True)
    subprocess.run(["head -c 100M service.log | lbzip2 >part.log.bz2"], shell=True, check=True)
    write("java.log", java_lines())
    write("events.jsonl", event_lines())
    subprocess.run(["tar", "-cf", "linux.tar", "linux"], check=True)

    rng = random.Random(2)
    words = [
        word for word in (usr / "share/dict/american-english").read_bytes().splitlines(True) if word[:-1].isalpha()
    ]
    write("1000.list", rng.sample([word for word in words if len(word) > 8], 1000))
    write("50.list", rng.sample([word for word in words if len(word) > 3], 50))
    write("all-words.list", [word for word in words if len(word) > 3])
    write("ids.list", (f"{request_id(line)}\n".encode() for line in rng.sample(range(5 * LOG_LINES), 100_000)))
    write("32-mers.list", (bases[at : at + 32] + b"\n" for at in rng.sample(range(len(bases) - 32), 100_000)))
    shutil.rmtree("packages")
    os.sync()
    Path("complete-2").touch()
