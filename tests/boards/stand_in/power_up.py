"""Runs `main.py`, or a program typed at the prompt, and then lets a minute pass."""

import json

from circuit import PLAN, Reset, circuit

try:
    if PLAN["program"]:
        exec(PLAN["program"])
    else:
        __import__("main")
    ended = None
except BaseException as error:
    ended = f"{type(error).__name__}: {error}"
circuit.note("ended")
circuit.script.clear()
try:
    for _ in range(60):
        circuit.wait(1_000_000)
except Reset:
    pass
print(json.dumps({"ended": ended, "notes": circuit.notes}))
