"""The simulator. MicroPython imports this file too, so it imports nothing."""
