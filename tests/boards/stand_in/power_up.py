"""Runs `main.py`, or a program typed at the prompt, and then lets time pass."""

import json

import chip
from circuit import PLAN, Reset, circuit

try:
    chip.boot()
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
        circuit.wait(1000 * 1000 * PLAN["idle_s"] // 60)
except Reset:
    pass
if circuit.halted:
    chip.boot()
    circuit.note("booted again")
print(json.dumps({"ended": ended, "notes": circuit.notes}))
