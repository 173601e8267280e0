"""Builds the programs, makes their inputs and times them.

A child's peak memory starts at its parent's, so numpy and the peers stay out of this process.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Command = Sequence[object]
Report = dict[str, Any]

# The window's libraries would add minutes to the build, and nothing to the work that is timed.
BUILD = (
    "cargo build --release --locked --no-default-features --features video,bench"
    " --bin formiscope --bench probe --bench kernels --bench tune --bench compare"
    " --message-format json-render-diagnostics"
)


@dataclass(frozen=True)
class Run:
    seconds: float
    processor_seconds: float
    megabytes: float
    output: str
    error: str | None


def attempt(command: Command, keep_output: bool = False) -> Run:
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as messages:
        start = time.perf_counter()
        process = subprocess.Popen(
            [str(word) for word in command],
            stdin=subprocess.DEVNULL,
            stdout=output if keep_output else subprocess.DEVNULL,
            stderr=messages,
        )
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        output.seek(0)
        messages.seek(0)
        peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        error = messages.read() if process.returncode else None
        return Run(
            seconds, usage.ru_utime + usage.ru_stime, peak_bytes / 2**20, output.read(), error
        )


def run(command: Command, keep_output: bool = False) -> Run:
    outcome = attempt(command, keep_output)
    if outcome.error is not None:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{outcome.error}")
    return outcome


def measure(commands: Sequence[Command], rounds: int) -> list[Report]:
    """For each command, its best time, the best times that it prints, and its highest memory.

    Interference only adds time, and the commands take turns so that it falls on all of them.
    """
    turns = [[report_of(command) for command in commands] for _ in range(rounds)]
    return [best(reports) for reports in zip(*turns, strict=True)]


def report_of(command: Command) -> Report:
    prints_json = Path(str(command[0])).name not in ("formiscope", "ffmpeg")
    outcome = run(command, prints_json)
    printed: Report = json.loads(outcome.output) if prints_json else {}
    times = {"process": outcome.seconds, "processor": outcome.processor_seconds}
    return {**times, "megabytes": outcome.megabytes, **printed}


def best(reports: Sequence[Report]) -> Report:
    least = {key: min(report[key] for report in reports) for key in reports[0]}
    return {**least, "megabytes": max(report["megabytes"] for report in reports)}


def side_by_side(command: Command, copies: int) -> list[Report]:
    with ThreadPoolExecutor(copies) as pool:
        return list(pool.map(report_of, [command] * copies))


def script(name: str, *arguments: object) -> Command:
    return [sys.executable, "-B", Path(__file__).with_name(name), *arguments]


class Workbench:
    def __init__(self, store: Path) -> None:
        self.inputs = store / "inputs"
        self.inputs.mkdir(parents=True, exist_ok=True)
        built = subprocess.run(BUILD.split(), stdout=subprocess.PIPE, check=True).stdout
        messages = map(json.loads, built.splitlines())
        self.programs = {
            m["target"]["name"]: m["executable"] for m in messages if m.get("executable")
        }

    def barcode(self, clip: Path, *options: object) -> Command:
        return [self.programs["formiscope"], "barcode", clip, *options]

    def probe(self, clip: Path, *options: object) -> Command:
        return [self.programs["probe"], clip, *options]

    def discs(
        self, size: str, frames: int, radius: float, speed: float, suffix: str = "npy"
    ) -> Path:
        options = f"--size {size} --frames {frames} --discs 100 --radius {radius} --speed {speed}"
        command = [self.programs["formiscope"], "synth", *options.split(), "-o"]
        return self.cached(f"discs-{size}-{frames}-{radius}-{speed}.{suffix}", command)

    def pattern(self, name: str, size: str, frames: int) -> Path:
        return self.cached(f"{name}-{size}-{frames}.npy", script("patterns.py", name, size, frames))

    def cached(self, name: str, command: Command) -> Path:
        """`command` writes the file whose name is added to it."""
        path, partial = self.inputs / name, self.inputs / f"partial-{name}"
        if not path.exists():
            print(f"making {name}", file=sys.stderr)
            run([*command, partial])
            partial.rename(path)
            os.sync()
        # Nobody is to be timed waiting for the disk.
        for part in filter(Path.is_file, [path, *path.rglob("*")]):
            with part.open("rb", buffering=0) as file:
                while file.read(1 << 20):
                    pass
        return path
