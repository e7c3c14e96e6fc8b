"""Code that runs beside the firmware, in its interpreter: MicroPython-compatible."""
