"""Laboratory methods. Each package has a typed function, and the `command.py` that calls it.

The functions take `readers.Record`s or arrays, raise `InputError`, and return dataclasses with
`warnings`. They write `scipy.stats` and the like in full, so that SciPy loads each part on first
use and not for `--help`.
"""
