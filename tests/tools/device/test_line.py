import os
import termios

import pytest


@pytest.mark.parametrize(("options", "two"), [((), False), (("--stop-bits", 2), True)])
def test_stop_bits_reach_the_serial_port_and_are_named_when_nothing_answers(ivwatch, options, two):
    far_end, port = os.openpty()
    try:
        done = ivwatch("status", "--port", os.ttyname(port), "--timeout", 0.02, *options)
        assert bool(termios.tcgetattr(port)[2] & termios.CSTOPB) == two
    finally:
        os.close(far_end)
        os.close(port)
    assert done.code == 3 and f"stop bits {1 + two}" in done.err
