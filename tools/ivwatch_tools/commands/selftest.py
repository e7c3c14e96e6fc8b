"""ivwatch selftest"""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from typing import Any

from ivwatch.hardware import MOST_INPUTS
from ivwatch_sim.errors import InputError
from ivwatch_sim.runtimes import RUNTIMES, unix
from ivwatch_tools.options.common import PROMPT_PORT_HELP
from ivwatch_tools.options.values import whole
from ivwatch_tools.terminal import print_json, print_table


def add_options(parser: ArgumentParser) -> None:
    target = parser.add_mutually_exclusive_group()
    target.add_argument("--port", help=PROMPT_PORT_HELP)
    target.add_argument("--runtime", choices=RUNTIMES, help="default: micropython, if installed")
    parser.add_argument("--inputs", type=whole(1, MOST_INPUTS), default=1, metavar="N")
    parser.add_argument("--plain", action="store_true", help="do without ulab")
    parser.add_argument(
        "--installed", action="store_true", help="test the board's own copy, such as a frozen one"
    )
    parser.add_argument(
        "--soak",
        type=whole(1, 366),
        metavar="DAYS",
        help="instead, live through this many simulated days while polled, and watch the heap",
    )


def run(arguments: Namespace) -> int:
    from ivwatch_tools.selftest.checks import checks
    from ivwatch_tools.selftest.running import on_board, on_runtime

    inputs, plain = arguments.inputs, arguments.plain
    if arguments.soak:
        return _soak(arguments)
    if arguments.port:
        results = on_board(arguments.port, inputs, plain, arguments.installed)
    elif arguments.installed:
        raise InputError("--installed needs --port")
    else:
        runtime = arguments.runtime or ("micropython" if unix.command() else "cpython")
        if plain and runtime == "cpython":
            raise InputError("--plain needs MicroPython: CPython always uses NumPy")
        results = on_runtime(runtime, inputs, plain)
    done = checks(results, on_runtime("cpython", inputs))
    heap = results["heap"]
    summary = {
        "passed": all(check.passed for check in done),
        "live_heap_bytes": max(heap.values()) - heap["before"] if heap else None,
        "console_heap_bytes": results.get("console_bytes") if heap else None,
        "tick_us": results["tick_us"],
        "diagnosis_us": max(case["diagnosis_us"] for case in results["cases"]),
        "longest_step_us": results["longest_step_us"],
        "longest_step_without_flash_us": results["longest_step_without_flash_us"],
        "mean_rippled_tick_us": results.get("mean_rippled_tick_us"),  # an older copy lacks it
        **{key: results[key] for key in ("mean_tick_us", "kernels", "float_bits", "pointer_bits")},
        "checks": [asdict(check) for check in done],
    }
    if arguments.json:
        print_json(summary)
    else:
        print_table(["ok" if c.passed else "FAILED", c.name, c.found] for c in done)
        _print_figures(summary)
    return 0


def _soak(arguments: Namespace) -> int:
    from ivwatch_tools.selftest.running import soak_on_board

    if not arguments.port:
        raise InputError(
            "--soak needs --port; 'ivwatch bench speed' soaks the firmware on this computer"
        )
    days = soak_on_board(
        arguments.port, arguments.soak, arguments.inputs, arguments.plain, arguments.installed
    )
    problems = [problem for day in days for problem in day["problems"]]
    unanswered = sum(day["unanswered"] for day in days)
    heap = [day["live_heap_bytes"] for day in days]
    passed = not (problems or unanswered)
    if arguments.json:
        longest_us = max(day["longest_step_us"] for day in days)
        figures = {"live_heap_bytes": max(heap), "longest_step_us": longest_us}
        print_json({"passed": passed, **figures, "days": days})
    else:
        print("Live KiB by day:", *(f"{size / 1024:.0f}" for size in heap))
        print(f"{unanswered} polls went unanswered. Errors: {'; '.join(problems) or 'none'}.")
        print("Passed." if passed else "FAILED.")
    return 0


def _print_figures(summary: dict[str, Any]) -> None:
    print("\n{kernels} kernels, {pointer_bits}-bit, {float_bits}-bit floats".format(**summary))
    heap, console = summary["live_heap_bytes"], summary["console_heap_bytes"]
    print_table(
        [
            ["live heap", "not known on CPython" if heap is None else f"{heap / 1024:.1f} KiB"],
            [
                "the console's first use adds",
                f"{console / 1024:.1f} KiB" if console else "not known",
            ],
            ["tracking step", "{tick_us} us; {mean_tick_us} on average".format(**summary)],
            ["the same, under ripple", "{mean_rippled_tick_us} us on average".format(**summary)],
            ["diagnosis", f"{summary['diagnosis_us']} us"],
            ["longest step", f"{summary['longest_step_us']} us"],
            ["the same, outside saves", f"{summary['longest_step_without_flash_us']} us"],
        ]
    )
    print("Passed." if summary["passed"] else "FAILED.")
