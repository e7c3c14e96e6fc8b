"""Stands in for the power model where a log has no irradiance sensor."""
