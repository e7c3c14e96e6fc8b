"""docs/bring-up.md from top to bottom. The code and the settings are read from the page."""

import json
import re
import shutil
import textwrap

import numpy as np
import pytest

from ivwatch_tools.image.boards import BOARDS

PAGE = (BOARDS.parent / "docs/bring-up.md").read_text()
PROCEDURE, CALIBRATION = PAGE.split("## Two-point calibration")
FIGURES = PAGE.split("## The stage's figures")[1].split("\n## ")[0]
EQUIPMENT, *STEPS = re.split(r"(?m)^\d+\. ", PROCEDURE)
WRONG_PARTS = {"volts": 1.02, "amps": 0.97, "bus": 1.03, "reference": 0.98}
AT_THE_PROMPT = """
import chip, time
from circuit import circuit
def start(seconds):
    circuit.script.append([circuit.now_us / 1e6 + seconds, "ctrl_c"])
    try:
        import main
    except KeyboardInterrupt:
        pass
def meter(channel, on_the_page):
    true = circuit.measured("volts" if channel == "reference" else channel)
    true /= circuit.gain("volts" if channel == "reference" else channel)
    assert abs(true - on_the_page) < 0.05 * on_the_page + 0.01, (channel, true)
    return true
"""


def numbers(pattern, text):
    found = re.search(pattern.replace("#", r"([\d.]+)"), " ".join(text.split()))
    return [float(number) for number in found.groups()]


(OHMS,), (BUS_VOLTS,) = numbers("behind a # Ω", EQUIPMENT), numbers("supply at # V", EQUIPMENT)


def step(words):
    (text,) = [text for text in STEPS if words in " ".join(text.split())]
    return text


def typed_in(text, supply_amps=None):
    """The page's code, as slowly as a person types it, with what its comments ask for."""
    program = ""
    for line in textwrap.dedent(re.search(r"```python\n(.*?) *```", text, re.S)[1]).splitlines():
        if setting := re.search(r"# supply at (\d+) V", line):
            program += f"circuit.set_supply({setting[1]}, {supply_amps}, {OHMS})\n"
        if setting := re.search(r"# bus at (\d+) V", line):
            program += f"circuit.set_bus({setting[1]})\n"
        line = re.sub(r'calibrate\(("\w+"), ([\d.]+)\)', r"calibrate(\1, meter(\1, \2))", line)
        program += f"time.sleep_ms(300)\n{line}\n"
    return program


class Engineer:
    def __init__(self, bench):
        self.bench = bench
        bench.use_modules(1, BUS_VOLTS)
        bench.design["bus_ripple"] = 0.0  # the bus is a supply
        self.supply, self.bus_volts = (0, 0), 0

    def resets(self, program, *script):
        setting = f"circuit.set_supply(*{self.supply}, {OHMS})\ncircuit.set_bus({self.bus_volts})\n"
        program = AT_THE_PROMPT + setting + program
        notes = self.bench.run(*script, program=program, gains=WRONG_PARTS, wraps=False)
        assert self.bench.ended is None and "watchdog" not in notes, self.bench.printed
        return notes

    def selects_the_bench_limits(self):
        text = step("select the bench limits")
        self.resets("start(0.5)\n" + typed_in(text))
        assert self.limits() == numbers("limits of # V, # A and # W", text)

    def limits(self):
        asked = "import board\nx = board.Board().stages[0].limits\n"
        self.resets(asked + "print(json.dumps([x.max_volts, x.max_amps, x.max_watts]))")
        return json.loads(self.bench.printed[-1])

    def watches_the_enable_line(self):
        assert self.resets("start(2); chip.press_reset(); start(2)")["ended"]["enables"] == 0

    def checks_the_readings_and_calibrates(self):
        check = step("agree roughly")
        volts, amps = numbers("supply to # V and # A", check)
        (most_amps,) = numbers("limit to # A", step("[calibrate]"))
        program = f"start(0.5)\ncircuit.set_bus({BUS_VOLTS})\n"
        program += f"circuit.set_supply({volts}, {amps}, {OHMS})\n" + typed_in(check)
        self.resets(program + typed_in(CALIBRATION, most_amps))
        readings = [float(word) for word in self.bench.printed[-1].split()]
        assert readings == pytest.approx([volts, 0, BUS_VOLTS], rel=0.05, abs=0.05)
        stored = json.loads((self.bench.folder / "board.json").read_text())["calibration"]
        assert stored.keys() == WRONG_PARTS.keys()
        for channel in ("volts", "amps", "bus"):
            assert stored[channel][0] * WRONG_PARTS[channel] == pytest.approx(1, abs=0.01)
        self.supply, self.bus_volts = (volts, most_amps), BUS_VOLTS

    def sees_it_track_and_sweep(self):
        text = step("should settle")
        volts, peak_volts, peak_amps = numbers("supply to # V.* near # V and # A", text)
        self.supply = volts, self.supply[1]
        commands = {8: "sweep", 15: "curve", 17: "stage", 18: "status", 19: "events"}
        script = [(at, "receive", "console", list(f"{x}\r".encode())) for at, x in commands.items()]
        notes = self.resets("start(20)", (7, "note", "before"), *script, (19.9, "note", "after"))
        self.console = console = notes["after"]["console"]
        assert "fault:" not in console and "error:" not in console
        for when in ("before", "after"):
            assert notes[when]["volts"] == pytest.approx(peak_volts, abs=1.5)
        shown = numbers("track, # W, # V, # A", console)[1:]
        assert shown == pytest.approx([peak_volts, peak_amps], rel=0.08)
        v, i = np.array(re.findall(r"(?m)^([\d.]+),(-?[\d.]+)\r", console), dtype=float).T
        assert v.max() > 0.98 * volts and v.min() < 0.2 * volts
        assert i == pytest.approx((volts - v) / OHMS, abs=0.05)

    def reads_the_stage_s_figures(self):
        assert "`stage`" in step("has measured about the stage")
        shown = dict(re.findall(r"(?m)^  (\w+) (\S+)\r", self.console))
        good = dict(re.findall(r"(?m)^\| `(\w+)` \| (.*?) \|", FIGURES))
        assert shown.keys() == good.keys() and shown.pop("ammeter") == "array"
        assert 1 <= float(shown.pop("capacitance_uf")) / self.bench.design["capacitance_uf"] < 3
        for name, value in shown.items():
            lowest, highest = map(float, re.match(r"(\S+) to ([\d.]+)", good[name]).groups())
            assert value in good[name].split() or lowest <= float(value) <= highest, name

    def stops_it_in_each_way(self):
        (too_high,) = numbers("raise the bus to # V", step("Each must stop"))
        program = f"""
circuit.script.append([2.9, "note", "tracking"])
start(3)
circuit.note("Ctrl-C")
chip.soft_reset()
circuit.script += [[6, "note", "again"], [6, "set_bus", {too_high}], [6.3, "note", "high bus"]]
start(3.5)
"""
        notes = self.resets(program)
        switching = [notes[when]["enabled"] for when in ("tracking", "Ctrl-C", "again", "high bus")]
        assert switching == [True, False, True, False]

    def tests_the_supervisor_and_leaves_the_bench(self):
        text = step("a single pulse")
        (within_s,) = numbers("within # s", text)
        program = f"start(0.5)\n{typed_in(text)}circuit.note('on')\n"
        program += f"time.sleep_ms({int(1000 * within_s)})\ncircuit.note('off')\n"
        notes = self.resets(program + typed_in(step("leave the bench limits")))
        assert notes["on"]["enabled"] and not notes["off"]["enabled"]
        on_the_bench = numbers("limits of # V, # A and # W", step("select the bench limits"))
        shutil.rmtree(self.bench.folder / "state")
        assert all(np.greater(self.limits(), on_the_bench))


def test_the_whole_page_can_be_followed(bench):
    assert len(STEPS) == 10, "a step of the page is new, or gone"
    engineer = Engineer(bench)  # whose board has just been flashed
    engineer.selects_the_bench_limits()
    engineer.watches_the_enable_line()
    engineer.checks_the_readings_and_calibrates()
    engineer.sees_it_track_and_sweep()
    engineer.reads_the_stage_s_figures()
    engineer.stops_it_in_each_way()
    engineer.tests_the_supervisor_and_leaves_the_bench()
