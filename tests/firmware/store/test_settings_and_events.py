import pytest

from ivwatch.store.events import CAPACITY, EventLog
from ivwatch.store.settings import Settings


@pytest.mark.parametrize(
    "wrong", [{"sweep_interval_s": 1}, {"sweep_interval_s": 60.5}, {"tracker": "x"}, {"swep": 1}]
)
def test_a_bad_value_is_refused_whole(wrong):
    settings = Settings()
    with pytest.raises(ValueError, match=next(iter(wrong))):
        settings.update({"control_period_ms": 50, **wrong})
    assert vars(settings) == vars(Settings())


def test_the_event_ring_keeps_the_newest_in_order():
    log = EventLog()
    for second in range(CAPACITY + 5):
        log.add(second, 0, "alarm", "pid")
    assert [event[1] for event in log.since(0)] == list(range(5, CAPACITY + 5))
    assert [event[0] for event in log.since(CAPACITY + 3)] == [CAPACITY + 3, CAPACITY + 4]
