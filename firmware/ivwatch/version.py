"""The firmware's version, apart from the package so that any module may import it."""

VERSION = "0.1.0"
