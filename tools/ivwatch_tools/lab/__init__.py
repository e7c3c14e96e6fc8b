"""Laboratory methods. Each module has one typed function, which `ivwatch lab` calls.

They take `readers.Record`s or arrays, raise `InputError`, and return dataclasses with `warnings`.
"""
