"""As much of `machine` as the boards use. It refuses what the circuit or the port would."""

from circuit import IS_PICO, PINS, PLAN, circuit

PWRON_RESET = 1


def reset_cause():
    return circuit.reset_cause


def unique_id():
    return b"\xe6\x61\x38\x52"


class Pin:
    IN, OUT, PULL_UP = 0, 1, 1

    def __init__(self, number, mode=None, pull=None, value=None):
        self.number, self._mode, self._pull = number, mode, pull
        if mode == Pin.OUT:
            circuit.drive(number, value)

    def value(self, level=None):
        if level is None:
            return circuit.levels.get(self.number, self._pull == Pin.PULL_UP)
        assert self._mode == Pin.OUT
        return circuit.drive(self.number, level)


class PWM:
    def __init__(self, pin, freq, duty_u16):
        self._pin, self._steps = pin.number, (150_000_000 if IS_PICO else 80_000_000) // freq
        circuit.pwm_pins.add(pin.number)
        self.duty_u16(duty_u16)

    def duty_u16(self, duty):
        assert type(duty) is int and 0 <= duty <= 65_535
        circuit.drive(self._pin, duty * self._steps // 65_535 / self._steps)


class ADC:
    ATTN_11DB = 3

    def __init__(self, pin, atten=None):
        assert atten == (None if IS_PICO else ADC.ATTN_11DB)
        self._pin, self._dither = pin.number, 0

    def read_u16(self):
        self._dither = (self._dither + 3) % 7
        code = min(max(int(circuit.adc_volts(self._pin) / 3.0 * 4095 + self._dither / 7), 0), 4095)
        return code << 4 | code >> 8

    def read_uv(self):
        assert not IS_PICO
        return 1000 * int(1000 * min(circuit.adc_volts(self._pin), 2.45))


class I2C:
    def __init__(self, number, sda, scl, freq, timeout=50_000):
        assert number == 0 and (sda.number, scl.number) == PINS["i2c"] and freq <= 400_000
        assert IS_PICO or timeout >= 20_000  # the ESP32 counts it in ticks of 10 ms

    def _check(self, address):
        if not {0x40: circuit.ina_present and not IS_PICO, 0x48: PLAN["sensor_volts"]}[address]:
            raise OSError(19)

    def writeto_mem(self, address, register, data):
        self._check(address)
        word = data[0] << 8 | data[1]
        if address == 0x40:
            circuit.ina[register] = word
        else:
            assert register == 1
            circuit.ads_config, circuit.ads_started_us = word, circuit.now_us

    def readfrom_mem_into(self, address, register, buffer):
        self._check(address)
        data = (circuit.read_ina228 if address == 0x40 else circuit.read_ads1115)(register)
        assert len(data) == len(buffer)
        buffer[:] = data


class UART:
    def __init__(self, number, baudrate, tx, rx, timeout, txbuf, rxbuf, parity=None, stop=1):
        ports = {PINS["rs485"]: "rs485", PINS["console"]: "console"}
        self._port, self._room = ports[number, tx.number, rx.number], txbuf
        bits = 9 + (parity is not None) + stop
        self._byte_us, self._done_us = 1_000_000 * bits // baudrate, 0
        assert timeout == 0 and stop in (1, 2)
        circuit.framing[self._port] = f"8{'N' if parity is None else 'EO'[parity & 1]}{stop}"

    def any(self):
        return len(circuit.received[self._port])

    def readinto(self, buffer, count):
        waiting = circuit.received[self._port]
        assert count <= min(len(waiting), len(buffer)), "this would block"
        buffer[:count], circuit.received[self._port] = waiting[:count], waiting[count:]
        return count

    def write(self, data):
        self._done_us = max(self._done_us, circuit.now_us) + self._byte_us * len(data)
        assert self._done_us - circuit.now_us <= self._room * self._byte_us, "this would block"
        if self._port == "rs485":
            circuit.garbled |= not circuit.levels.get(PINS["direction"])
            circuit.sending_until_us = self._done_us
        circuit.sent[self._port] += bytes(data)
        return len(data)

    def txdone(self):
        return circuit.now_us >= self._done_us


class WDT:
    def __init__(self, timeout):
        assert timeout <= 16_777 or not IS_PICO
        circuit.watchdog_ms = timeout if IS_PICO else 4 * timeout % 2**32 // 4  # as ESP-IDF counts
        self.feed()

    def feed(self):
        circuit.watchdog_due_us = circuit.now_us + 1000 * circuit.watchdog_ms


class Timer:
    def __init__(self, number):
        assert number == -1 if IS_PICO else 0 <= number < 4

    def init(self, period, callback):
        self._period_us, self._callback = 1000 * period, callback
        self.due_us, circuit.timer = circuit.now_us + self._period_us, self

    def fire(self):
        self.due_us = circuit.now_us + self._period_us
        self._callback(self)


class Memory:
    def __setitem__(self, address, bits):
        assert IS_PICO and (address, bits) == (0x400DB000, 0x40000000)  # clear WATCHDOG_CTRL.ENABLE
        circuit.watchdog_due_us = None


mem32 = Memory()
