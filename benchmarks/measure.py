"""Wall time and peak memory of a command, taken from outside it."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass

TRADEWIND = [sys.executable, "-m", "tradewind.pipelines"]


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_gb: float
    printed: str

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.peak_gb:.2f} GB"

    def against(self, yardstick: float) -> str:
        return f"{self}, {self.seconds / yardstick:.2f} yardsticks"


def measure(*command: object) -> Cost:
    start = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True) as child:
        printed = child.stdout.read() if child.stdout else ""
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"Failed: {command}")
    return Cost(time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9, printed)


def as_flags(settings: Sequence[str]) -> list[str]:
    return [word for setting in settings for word in ("--set", setting)]
