"""Wall time and peak memory of a command, with every process that it starts."""

import contextlib
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import psutil


@dataclass(frozen=True)
class Cost:
    seconds: float
    gib: float  # the peak of the summed resident memory, sampled 20 times a second
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, peak {self.gib:.2f} GiB"


def measure(command: Sequence[str], folder: Path | str | None = None) -> Cost:
    """Run the command in `folder`, and fail with its output if it fails."""
    with tempfile.TemporaryFile("w+") as output:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(command, cwd=folder, stdout=output, stderr=subprocess.STDOUT)
        while process.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.05)
        seconds = time.perf_counter() - start
        output.seek(0)
        text = output.read()
    if process.returncode:
        raise RuntimeError(f"{' '.join(command)} failed:\n{text}")
    return Cost(seconds, peak / 2**30, text)
