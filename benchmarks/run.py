"""Print the hardware and every performance figure: python benchmarks/run.py [PART]..."""

import argparse
import os
import platform
import re
import sys
from importlib import import_module
from importlib.metadata import distributions
from pathlib import Path
from typing import NamedTuple

import psutil


class _Part(NamedTuple):
    """A function that gives pairs of label and figure. It is imported only when its turn comes."""

    module: str
    function: str


_PARTS = {
    "year": _Part("speed", "year"),
    "released": _Part("speed", "first_release"),
    "stores": _Part("speed", "stores"),
    "start": _Part("speed", "start"),
    "length": _Part("scale", "length"),
    "events": _Part("scale", "events"),
    "planned": _Part("scale", "planned"),
    "sizing": _Part("scale", "sizing"),
    "memory": _Part("scale", "memory"),
    "sweep": _Part("scale", "sweep"),
    "reading": _Part("reading", "measure"),
    "reporting": _Part("reporting", "measure"),
    # The peers come last, since what they import would slow the garbage collector for the others.
    "mosaik": _Part("speed", "mosaik"),
    "pypsa": _Part("speed", "pypsa"),
}
_PACKAGES = ("cosim", "mesa", "simpy", "numpy", "distributed", "mosaik", "pypsa", "highspy")
_LABEL_WIDTH = 54


def _main() -> None:
    parts = _chosen_parts()
    _print_machine()
    for part in parts:
        print()
        measure = getattr(import_module(part.module), part.function)
        for label, text in measure():
            print(f"{label:<{_LABEL_WIDTH}} {text}", flush=True)


def _chosen_parts() -> list[_Part]:
    choices = ", ".join(_PARTS)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"by default all of: {choices}")
    names = parser.parse_args().parts or list(_PARTS)
    for name in names:
        if name not in _PARTS:
            parser.error(f"there is no part {name}. Use one of: {choices}")
    return [_PARTS[name] for name in names]


def _print_machine() -> None:
    memory_gib = psutil.virtual_memory().total / 1024**3
    print(f"{_processor()}, {os.cpu_count()} cores, {memory_gib:.0f} GiB, {platform.system()}")
    versions = {each.name.lower(): each.version for each in distributions()}
    packages = [f"{name} {versions[name]}" for name in _PACKAGES if name in versions]
    print(", ".join([f"Python {platform.python_version()}", *packages]))
    if sys.dont_write_bytecode:
        print(
            "Python caches no bytecode here, which may inflate whole-process times. "
            "Unset PYTHONDONTWRITEBYTECODE."
        )


def _processor() -> str:
    cpu_info = Path("/proc/cpuinfo")
    if cpu_info.exists():
        match = re.search(r"model name\s*:\s*(?P<name>.*)", cpu_info.read_text())
        if match:
            return match["name"]
    return platform.processor() or platform.machine()


if __name__ == "__main__":
    _main()
