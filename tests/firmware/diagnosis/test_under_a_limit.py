import numpy as np
import pvlib
import pytest

from ivwatch_sim.scenario import Scenario
from ivwatch_sim.simulation import simulate
from ivwatch_sim.target.slices import finish
from support.curves import commissioned, curve, diode_parameters, named, shaded_points
from support.long_runs import COARSE


def steep_part(g, t=45.0, ohms=0.0):
    """From Voc to a third of one sun's current."""
    i = np.linspace(0, 2.6, 128)
    one = curve((pvlib.pvsystem.v_from_i(i, *diode_parameters(g, t, ohms)), i))
    one.limited = True
    return one


@pytest.mark.parametrize("g", [500, 750, 1100])
def test_the_steep_part_tells_a_joint_from_dim_light_with_no_sensor(g):
    monitor = commissioned()
    assert finish(monitor.examine(steep_part(g))).state("series_resistance") == "no"
    verdict = finish(monitor.examine(steep_part(g, ohms=0.2)))
    assert named(verdict) == {"series_resistance"} and verdict.state("pid") == "undefined"
    assert verdict.findings["series_resistance"].size["added_ohms"] == pytest.approx(0.2, rel=0.15)


@pytest.mark.parametrize("light", [0.05, 0.15, 0.4, 0.7])
@pytest.mark.parametrize("share", [0.05, 1 / 3])
def test_shade_under_a_limit_is_no_joint(share, light):
    v, i = shaded_points(share=share, light=light, count=4000)
    kept = np.flatnonzero(i < 2.6)
    kept = kept[np.linspace(0, len(kept) - 1, 100).astype(int)]
    one = curve((v[kept], i[kept]))
    one.limited = True
    assert named(finish(commissioned().examine(one))) == set()


def test_a_clipped_array_commissions_and_sizes_a_joint_at_one_sun():
    def run(**fields):
        joint = {"kind": "series_resistance", "start_h": 72.0, "ohms": 2.5}
        fixed = {"end_h": 96.0, "frame_s": 900.0, "firmware": COARSE}
        result = simulate(Scenario.model_validate({**fixed, "fault": [joint], **fields}))
        (alarm,) = result.inputs[0]["alarms"]
        return [e.hours for e in result.events if e.kind == "commissioned"], alarm["size"]

    _, free = run()
    limit = [{"watts": 1900.0}]
    commissioned_h, clipped = run(power_limit=limit, firmware=COARSE | {"tracker": "impp"})
    assert commissioned_h[0] < 72
    assert clipped["power_loss_pct"] == pytest.approx(free["power_loss_pct"], rel=0.2)
