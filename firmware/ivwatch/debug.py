"""Debug output, through micropython-lib's `logging` where that is installed."""

try:
    import logging

    debug = logging.getLogger("ivwatch").debug
except ImportError:

    def debug(*_: object) -> None:  # type: ignore[misc]
        pass
