"""What the benchmark scripts share: timing a command, and printing Markdown tables.

It does not import NumPy, as a child's peak memory starts from its parent's.
"""

import argparse
import json
import os
import platform
import re
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent


class Failed(Exception):
    """A command ended with an error."""


@dataclass(frozen=True)
class Run:
    result: dict[str, Any]
    seconds: float
    cpu_seconds: float
    megabytes: float

    @property
    def nodes(self) -> int:
        return int(self.result["nodes"])

    @property
    def rate(self) -> float:
        return self.nodes / self.seconds


def megabytes(usage: resource.struct_rusage) -> float:
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def measure(command: list[str]) -> Run:
    """Runs a command that prints JSON, and takes its whole wall time and peak memory."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as log:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        log.seek(0)
        if process.returncode:
            raise Failed(f"{' '.join(command)} failed:\n{log.read().decode(errors='replace')}")
        return Run(json.load(output), seconds, usage.ru_utime + usage.ru_stime, megabytes(usage))


def program(text: str) -> Path:
    if not Path(text).is_file():
        raise argparse.ArgumentTypeError(f"there is no {text}: run `cargo build --release`, or name another")
    return Path(text).resolve()


def add_program(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--program", type=program, default=str(HERE.parent / "target/release/gmesp"))


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    print_row("Instance", *columns)
    print_row("---", *["---:"] * len(columns))


def decimals(value: float | None) -> str:
    return "none" if value is None else f"{value:.6f}"


def processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    text = cpuinfo.read_text() if cpuinfo.exists() else ""
    model = re.search(r"model name\s*: (.*)", text)
    vectors = next((f", {flag}" for flag in ["avx512f", "avx2", "asimd"] if flag in text.split()), "")
    return f"{model[1] if model else platform.processor() or platform.machine()}{vectors}, {os.cpu_count()} CPUs"
