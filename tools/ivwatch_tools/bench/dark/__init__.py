"""How well dark I-V names a mode and estimates a loss, on simulated modules."""
