"""Simulated time, in place of MicroPython's. Its counter wraps 20 s after power-up."""

from circuit import circuit

_PERIOD = 1 << 30


def ticks_ms():
    return (circuit.now_us // 1000 - 20_000) % _PERIOD


def ticks_add(ticks, delta):
    return (ticks + delta) % _PERIOD


def ticks_diff(later, earlier):
    return (later - earlier + _PERIOD // 2) % _PERIOD - _PERIOD // 2


def sleep_us(microseconds):
    circuit.wait(microseconds)


def sleep_ms(milliseconds):
    circuit.wait(1000 * milliseconds)
