"""Runs the speed benchmark and the soak, and prints their figures."""

import importlib.util
from argparse import Namespace

from ivwatch_sim.errors import InputError
from ivwatch_tools.bench.speed.soak import soak
from ivwatch_tools.terminal import print_json


def run(arguments: Namespace) -> None:
    if importlib.util.find_spec("skfuzzy") is None:
        raise InputError("this benchmark needs scikit-fuzzy: run 'make setup'")
    from ivwatch_tools.bench.speed.timing import time_diagnosis

    speed = time_diagnosis(50 if arguments.quick else 1000)
    life = soak(3 if arguments.quick else 30)
    if arguments.json:
        print_json({"diagnosis": speed, "soak": life})
        return
    print(
        "Diagnosis of {curves} measured curves: {ivwatch_ms:.2f} ms each; astm_e1036 takes "
        "{astm_e1036_ms:.2f} ms and scikit-fuzzy {scikit_fuzzy_ms:.2f} ms: "
        "{ratio:.1f} times as long".format(**speed)
    )
    print(
        "Soak: {days} days in {heap_kib} KiB, {tick_wraps} tick wraps, "
        "{unanswered} polls unanswered".format(**life)
    )
    print("Failures:", "; ".join(life["problems"]) or "none")
    print("Live KiB by day:", *(f"{size / 1024:.1f}" for size in life["live_heap_bytes"]))
