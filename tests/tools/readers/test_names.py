from pathlib import Path

import pytest

from ivwatch_tools.readers import distinct_names


@pytest.mark.parametrize(
    "expected",
    [
        {"s/Inv1/String1.csv": "Inv1/", "s/Inv2/String1.csv": "Inv2/", "s/Inv2/String2.csv": ""},
        {"a/Inv1/S.csv": "a/Inv1/", "b/Inv1/S.csv": "b/Inv1/", "b/Inv2/S.xlsx": "Inv2/"},
        {"Inv1/export/S.csv": "Inv1/", "Inv2/export/S.csv": "Inv2/"},
        {"a/S.csv": "", "a/../a/S.csv": ""},
    ],
)
def test_namesakes_are_told_apart_by_the_fewest_folders(expected):
    prefixes = distinct_names([Path(name) for name in expected])
    assert prefixes == {Path(name): prefix for name, prefix in expected.items()}
