"""The three interpreters that can run the firmware, behind one interface."""

from ivwatch_sim.runtimes.base import InProcess, Runtime, RuntimeUnavailable, pack

RUNTIMES = ("cpython", "micropython", "ulab")

__all__ = ["RUNTIMES", "Runtime", "RuntimeUnavailable", "launch", "pack"]


def launch(name: str) -> Runtime:
    if name == "micropython":
        from ivwatch_sim.runtimes import unix

        return unix.launch()
    if name == "ulab":
        from ivwatch_sim.runtimes import wasm

        return wasm.launch()
    if name == "cpython":
        return InProcess()
    raise RuntimeUnavailable(f"unknown runtime '{name}'; there are {', '.join(RUNTIMES)}")
