"""A 60-cell module by the two-diode equation alone, apart from the simulator, and its files."""

import numpy as np

CELLS, ISC = 60, 8.5
THERMAL = 0.025693


def junction_amps(volts, i01=2e-10, i02=1e-6, n2=2.0, rsh=2000.0, celsius=25.0):
    kelvin = celsius + 273.15
    growth = (kelvin / 298.15) ** 3 * np.exp(1.205 / THERMAL * (1 - 298.15 / kelvin))
    x = volts / CELLS / (THERMAL * kelvin / 298.15)
    return i01 * growth * np.expm1(x) + i02 * growth ** (1 / n2) * np.expm1(x / n2) + volts / rsh


def dark(rs=0.4, top=1.1 * ISC, points=200, isc=None, **cell):
    junction = np.linspace(0, 46, 20_000)
    amps = junction_amps(junction, **cell)
    junction = np.linspace(0, np.interp(top, amps, junction), points)
    amps = junction_amps(junction, **cell)
    return junction + rs * amps, amps


def light(rs=0.4, isc=ISC, **cell):
    junction = np.linspace(0, 46, 20_000)
    amps = isc - junction_amps(junction, **cell)
    volts = junction - rs * amps
    v = np.linspace(0, np.interp(0, -amps, volts), 300)
    return v, np.interp(v, volts, amps)


def pmp(**module):
    v, i = light(**module)
    return (v * i).max()


def write(path, curve, **columns):
    """A point in each row."""
    rows = [
        [*map(repr, map(float, point)), *map(str, columns.values())]
        for point in zip(*curve, strict=True)
    ]
    path.write_text("\n".join(map(",".join, [["v", "i", *columns], *rows])) + "\n")
    return path
