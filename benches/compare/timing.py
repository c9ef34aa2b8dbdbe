"""Runs commands, and times them only once they have given the right answer."""

import hashlib
import math
import os
import shlex
import shutil
import signal
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median

from report import LIMIT

BUFFER = bytearray(1 << 20)


def run(command: str, output: list[bytes] | None = None, limit: float = LIMIT) -> float:
    """The wall seconds of a whole process whose output goes to a pipe. It is stopped at the limit."""
    words = ["sh", "-c", command] if " | " in command else shlex.split(command)
    words[0] = shutil.which(words[0]) or words[0]
    start = time.perf_counter()
    with subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        assert child.stdout is not None
        # A timer thread would take a core from the shortest commands.
        signal.signal(signal.SIGALRM, lambda *_: child.kill())
        signal.setitimer(signal.ITIMER_REAL, limit)
        while size := os.readv(child.stdout.fileno(), [BUFFER]):
            if output is not None:
                output.append(bytes(BUFFER[:size]))
    seconds = time.perf_counter() - start
    signal.setitimer(signal.ITIMER_REAL, 0)
    if child.returncode not in (0, 1) and seconds < limit:
        raise SystemExit(f"failed: {command}")
    return seconds


def answer(command: str) -> tuple[bytes, float]:
    """A digest of the output, and the time it took. Tools walk a tree in different orders, so its lines are sorted."""
    parts: list[bytes] = []
    seconds = run(command, parts)
    output = b"".join(parts)
    return hashlib.sha256(b"\n".join(sorted(output.split(b"\n"))) if " linux" in command else output).digest(), seconds


def medians(commands: list[str], before: Callable[[], None] = lambda: None) -> list[float]:
    """The median seconds of commands, run in turns. A slow one runs fewer times.

    The first must give the answer of the last rival to end in time. Another that does not has an infinite time.
    The answer of a lone command is for the caller to check.
    """
    # Otherwise the first command might read the disk for the others, and be taken for a slow one.
    run(commands[0])
    answers = [answer(command) for command in commands]
    right = next((digest for digest, took in reversed(answers[1:] or answers) if took < LIMIT), None)
    if answers[0][0] != right:
        raise SystemExit(f"no rival confirms the answer of: {commands[0]}")
    repeats = [0 if digest != right or took > 5 else 1 if took > 2 else 7 if took > 0.02 else 101 for digest, took in answers]
    times: list[list[float]] = [[] for _ in commands]
    for turn in range(max(repeats)):
        for command, wanted, taken in zip(commands, repeats, times):
            # The turns of a command that runs seldom are spread among the others'.
            if turn * wanted % max(repeats) < wanted:
                before()
                taken.append(run(command))
    return [median(taken) if taken else took if took >= LIMIT or digest == right else math.inf for taken, (digest, took) in zip(times, answers)]


@dataclass
class Usage:
    seconds: float
    cpu_seconds: float
    megabytes: float
    messages: str


def usage(command: str) -> Usage:
    """One run, with its output thrown away."""
    start = time.perf_counter()
    words = ["time", "-f", "%U %S %M", *shlex.split(command)]
    messages = subprocess.run(words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, check=True).stderr
    user, system, kibibytes = map(float, messages.splitlines()[-1].split())
    return Usage(time.perf_counter() - start, user + system, kibibytes * 1024 / 1e6, messages)
