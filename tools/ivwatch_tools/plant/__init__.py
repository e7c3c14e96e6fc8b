"""A simulated plant to try the dashboard on: the real firmware, Modbus and the real collector."""
