"""Array physics on CPython: cells, strings, faults and weather."""
