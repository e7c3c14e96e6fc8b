"""Simulated time, in place of MicroPython's. By default its counter wraps after 20 s."""

from circuit import PLAN, circuit

_PERIOD = 1 << 30
_FIRST_MS = -20_000 if PLAN["wraps"] else 0


def ticks_ms():
    since_reset_ms = (circuit.now_us - circuit.reset_at_us) // 1000
    return (_FIRST_MS + since_reset_ms) % _PERIOD


def ticks_add(ticks, delta):
    return (ticks + delta) % _PERIOD


def ticks_diff(later, earlier):
    return (later - earlier + _PERIOD // 2) % _PERIOD - _PERIOD // 2


def sleep_us(microseconds):
    circuit.wait(microseconds)


def sleep_ms(milliseconds):
    while milliseconds > 1000:  # so that Ctrl-C and the watchdog come in their order
        circuit.wait(1_000_000)
        milliseconds -= 1000
    circuit.wait(1000 * milliseconds)
