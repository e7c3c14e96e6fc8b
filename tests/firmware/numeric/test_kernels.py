import inspect
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import median_filter

from ivwatch.numeric import fit, plain, vector

values = st.lists(st.floats(-1e3, 1e3), min_size=4, max_size=40)


def test_the_twins_offer_the_same_kernels():
    def names(module):
        return {n for n, x in vars(module).items() if inspect.isfunction(x) and n[0] != "_"}

    assert names(plain) == names(vector)


@given(values, st.randoms(use_true_random=False))
def test_the_twins_agree(x, random):
    y = [random.uniform(1, 2) for _ in x]
    rising = list(np.cumsum(y))
    calls = {
        "affine": (x, 2.5, -1.0),
        "at_least": (x, 0.5),
        "first_below": (x, 0.5),
        "block_mean": (x, 3),
        "interpolate": (sorted(x), rising, y),
        "log": (y,),
        "ramp": (x[0], x[1], 7),
        "ranked": (x, 2),
        "sort_by": (rising[::-1], x, y),
        **dict.fromkeys(("add", "subtract", "multiply", "divide", "dot"), (x, y)),
        **dict.fromkeys(("mean", "argmax", "argmin", "median_size", "despike"), (x,)),
        "backwards": (x,),
        "packed": (x,),
        "rises": (sorted(x) if len(x) % 2 else x,),
    }
    for name, arguments in calls.items():
        results = [
            getattr(twin, name)(*(twin.vector(a) if isinstance(a, list) else a for a in arguments))
            for twin in (plain, vector)
        ]
        np.testing.assert_allclose(*results, atol=1e-8, err_msg=name)


@given(values)
def test_despike_is_a_running_median(x):
    assert plain.despike(x) == list(median_filter(x, 3, mode="nearest"))


def test_sorting_does_without_take_which_ulab_lacks_before_6_6(monkeypatch):
    monkeypatch.setattr(vector, "np", SimpleNamespace(argsort=np.argsort, array=np.array))
    key, y = vector.vector([3, 1, 2]), vector.vector([0.3, 0.1, 0.2])
    assert [x.tolist() for x in vector.sort_by(key, key, y)] == [[1, 2, 3], [0.1, 0.2, 0.3]]


def test_least_squares_agrees_with_numpy():
    random = np.random.default_rng(1)
    columns, y = random.normal(size=(4, 30)), random.normal(size=30)
    expected = np.linalg.lstsq(columns.T, y, rcond=None)[0]
    assert fit.least_squares(list(columns), y) == pytest.approx(expected)


def test_dependent_columns_give_no_fit():
    x = np.arange(5.0)
    assert fit.least_squares([x, 2 * x], x) is None
