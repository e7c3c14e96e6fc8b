"""Freezes the firmware into a MicroPython build. Include it from the board's own manifest."""

package("ivwatch")
