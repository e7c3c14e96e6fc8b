"""The three interpreters that can run the firmware, behind one interface."""

from pathlib import Path

from ivwatch_sim.runtimes.base import FIRMWARE, InProcess, Runtime, RuntimeUnavailable, pack

RUNTIMES = ("cpython", "micropython", "ulab")

__all__ = ["RUNTIMES", "Runtime", "RuntimeUnavailable", "launch", "pack"]


def launch(name: str, firmware: Path = FIRMWARE) -> Runtime:
    """`firmware` is the package's folder. CPython always runs the source."""
    if name == "micropython":
        from ivwatch_sim.runtimes import unix

        return unix.launch(firmware)
    if name == "ulab":
        from ivwatch_sim.runtimes import wasm

        return wasm.launch(firmware)
    if name == "cpython":
        return InProcess()
    raise RuntimeUnavailable(f"unknown runtime '{name}'; there are {', '.join(RUNTIMES)}")
