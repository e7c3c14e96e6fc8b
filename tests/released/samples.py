"""Files that released firmware has written."""

from pathlib import Path

_FIRMWARE = Path(__file__).parents[1] / "firmware"
STATE = _FIRMWARE / "store/format-1"
AGED_MODEL = _FIRMWARE / "store/aged-model-format-1.bin"
DARK = _FIRMWARE / "dark/dark1.bin"

# The board of STATE, at noon on the day it was stored.
ROOF = """
start_h = 132
end_h = 168
frame_s = 600
array = { inputs = 2 }
sensors = { irradiance = true, temperature = true }
fault = [{ kind = "series_resistance", ohms = 2.5 }]
"""
# The board of DARK, with cells that have cracked since.
MODULE = """
date = 2025-04-10
start_h = 11
end_h = 48
frame_s = 1800
array = { modules = 1 }
board = { bidirectional = true }
sensors = { irradiance = true, temperature = true }
firmware = { control_period_ms = 10000, sweep_interval_s = 1800 }
fault = [{ kind = "cracked_cells", cells = 24 }]
"""
