"""The ivwatch command and its host-side tools."""
