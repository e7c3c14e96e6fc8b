import copy
import time

import pytest

from ivwatch_tools.bench.speed.soak import soak
from ivwatch_tools.selftest.checks import checks
from ivwatch_tools.selftest.running import on_runtime
from support.prompt import PromptBoard

# Today's figure, so that growth is noticed. The target of 240 KiB is missed, as the docs say.
LOADED_BUDGET_KIB, EACH_INPUT_KIB = 251, 26
SIBLINGS_KIB = 4  # the code that compares inputs, which the second one loads
CONSOLE_KIB = 15


def test_it_passes_on_each_runtime(ivwatch, runtime):
    (result,) = ivwatch("selftest", "--runtime", runtime, "--json").json
    assert result["passed"], result
    assert min(result["diagnosis_us"], result["longest_step_us"]) >= result["tick_us"] >= 0
    assert (result["live_heap_bytes"] is None) == (runtime == "cpython")


def test_the_heap_does_not_grow_on_32_bit_micropython():
    def live_kib(inputs):
        results = on_runtime("ulab", inputs)
        assert results["pointer_bits"] == 32
        assert 5 < results["console_bytes"] / 1024 < CONSOLE_KIB, "it loads on first use"
        return (max(results["heap"].values()) - results["heap"]["before"]) / 1024

    one, two = live_kib(1), live_kib(2)
    assert 50 < one < LOADED_BUDGET_KIB and 0 < two - one < EACH_INPUT_KIB + SIBLINGS_KIB


def test_it_runs_through_mpremote_and_leaves_the_board_as_it_was(ivwatch, micropython, tmp_path):
    (tmp_path / "main.py").write_text("open('started', 'a').write('x')")
    board = PromptBoard(micropython, tmp_path)
    try:
        time.sleep(0.5)
        done = ivwatch("selftest", "--port", board.port)
        time.sleep(0.5)
        (soaked,) = ivwatch("selftest", "--port", board.port, "--soak", 1, "--json").json
        time.sleep(0.5)
        missing = ivwatch("selftest", "--port", board.port, "--installed")
        time.sleep(0.5)
    finally:
        board.close()
    assert done.out.endswith("Passed.\n") and "plain kernels" in done.out
    assert soaked["passed"] and soaked["days"][0]["events"] > 0
    assert "no module named 'ivwatch'" in missing.refusal()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["main.py", "started"]
    assert (tmp_path / "started").read_text() == "xxxx"


@pytest.fixture(scope="module")
def sound():
    return on_runtime("cpython")


@pytest.mark.parametrize(
    "spoil",
    [
        lambda results: results["cases"][2].update(found=[]),
        lambda results: results["cases"][0].update(pmp=1.002 * results["cases"][0]["pmp"]),
        lambda results: results["cases"][1].update(voc=None),
        lambda results: results.update(model_watts=None),
        lambda results: results.update(tracked_watts=0.98 * results["tracked_watts"]),
        lambda results: results.update(problems=["MemoryError"]),
        lambda results: results.update(registers=125),
    ],
)
def test_a_wrong_result_fails(sound, spoil):
    results = copy.deepcopy(sound)
    spoil(results)
    assert not all(check.passed for check in checks(results, sound))


def test_f14_a_short_soak_on_a_capped_heap_stays_flat(micropython):
    life = soak(6)
    assert (life["days"], life["problems"], life["unanswered"], life["tick_wraps"]) == (6, [], 0, 1)
    # The event log is still filling, at up to 300 bytes an entry.
    heap, events = life["live_heap_bytes"], life["events"]
    assert heap[-1] - heap[-3] < 1024 + 300 * (events[-1] - events[-3])


def test_the_soak_reports_a_heap_that_is_too_small(micropython):
    assert "MemoryError" in soak(1, 200)["problems"][0]
