"""The array's own power model: learning it, watching the loss, and the ageing trend."""
