"""Whatever the numbers, a method prints valid JSON or refuses them in one line."""

import contextlib
import io
import json
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from ivwatch_tools.cli import main
from support.modules import dark, light, write

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
GAINS = st.sampled_from([1, 1, 1, 1, -1, 1e-3, 1e3, 0.5, 1.3, 0])


@st.composite
def spoilt(draw, curve):
    v, i = curve
    random = np.random.default_rng(draw(st.integers(0, 99)))
    first, end = (
        draw(st.sampled_from([0, 0, 100, 170])),
        draw(st.sampled_from([None, None, -30, 185])),
    )
    step = draw(st.sampled_from([1, 1, 3, 14]))
    i = i + random.normal(
        draw(st.sampled_from([0, 0, 0.3])), draw(st.sampled_from([0, 1e-3, 1])), len(i)
    )
    v, i = v.round(draw(st.sampled_from([9, 9, 0]))), i.round(draw(st.sampled_from([9, 9, 0])))
    return draw(GAINS) * v[first:end:step], draw(GAINS) * i[first:end:step]


def answers(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        code = main(["lab", *map(str, arguments), "--json"])
    if code == 0:
        return all(map(json.loads, out.getvalue().splitlines()))
    return code == 2 and not out.getvalue() and err.getvalue().startswith("ivwatch: ")


@settings(max_examples=15, phases=[Phase.generate])  # shrinking would take minutes
@given(spoilt(light()), spoilt(dark()), st.sampled_from([25, 60, -273.15, 900]))
def test_curves(lit, unlit, celsius):
    with tempfile.TemporaryDirectory() as scratch:
        good = write(Path(scratch, "l_0h.csv"), light()), write(Path(scratch, "d_0h.csv"), dark())
        a = write(Path(scratch, "l_9h.csv"), lit, g=800, t=40)
        b = write(Path(scratch, "d_9h.csv"), unlit, t=celsius)
        assert answers("light-dark", a, good[1], "--cells", 60, "--before", *good)
        assert answers("light-dark", good[0], b, "--cells", 60, "--before", *good)
        assert answers("light-dark", *good, "--cells", 60, "--before", good[0], b)
        assert answers(
            "power-loss", good[1], b, "--mechanical", "--flash-before", good[0], "--final-loss", 95
        )
        assert answers("power-loss", b, good[1], "--isc", 8.5, "--hours", "0,1")
        assert answers("stc", a, "--trials", 100, "--nameplate", 240)
        assert answers("assess", a, good[0], b, "--cells", 60)


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(
            st.sampled_from([0, 1e-3, 1, 2, 50, 1e6]),
            st.sampled_from([0, 1, 1, 5]),
            st.sampled_from([1, 3, 10**6]),
            st.sampled_from([-40, 25, 26, 85, 300]),
        ),
        min_size=3,
        max_size=8,
    )
)
def test_tables(rows):
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "t.csv")
        lines = "\n".join(
            f"{t or 7},{min(p, 1)},{count},{celsius}" for t, p, count, celsius in rows
        )
        path.write_text("hours,event,count,temp_c\n" + lines)
        assert answers("arrhenius", path, "--at-hours", 100, "--field", path)
        path.write_text("hours,power\n" + "\n".join(f"{t},{p}" for t, p, *_ in rows))
        assert answers("lifetime", path)
