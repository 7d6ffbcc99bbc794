"""Clocks, fresh processes and Markdown tables for the speed benchmarks."""

import json
import os
import platform
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import psutil


def fastest(*works: Callable[[], object], rounds: int = 7) -> list[float]:
    """The shortest time of each work, in seconds. They take turns, so that all meet the same disturbances."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(rounds + 1):
        for work, own in zip(works, times, strict=True):
            start = time.perf_counter()
            work()
            own.append(time.perf_counter() - start)
    return [min(own[1:]) for own in times]  # the first round compiles


def in_fresh_process(code: str, **environment: str) -> Any:
    """What the code prints, read as JSON."""
    command, root = [sys.executable, "-c", code], Path(__file__).parents[1]
    return json.loads(subprocess.check_output(command, cwd=root, env=os.environ | environment))


def peak_memory() -> int:
    """The most bytes that this process has held."""
    if sys.platform == "linux":  # getrusage would count the parent's peak too
        return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def print_table(title: str, header: list[str], rows: Iterable[list[str]]) -> None:
    print(f"\n## {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def hardware() -> str:
    from llvmlite import binding

    listing = Path("/proc/cpuinfo")
    names = re.findall(r"model name\s*: (.*)", listing.read_text()) if listing.exists() else []
    packages = ", ".join(f"{name} {version(name)}" for name in ("numba", "numpy"))
    return (
        f"{names[0] if names else platform.processor()} ({binding.get_host_cpu_name()}), "
        f"{os.cpu_count()} logical cores, {psutil.virtual_memory().total / 2**30:.0f} GiB, "
        f"{platform.system()}, Python {platform.python_version()}, {packages}"
    )
