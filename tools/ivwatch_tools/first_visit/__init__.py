"""Judges arrays that have no baseline: by a data sheet, or by their peers."""
