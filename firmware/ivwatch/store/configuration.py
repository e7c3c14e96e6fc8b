"""The settings in force: each change is stored, and told to the part that acts on it."""

from ivwatch.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ivwatch.hardware import Nameplate
    from ivwatch.store.files import StateFiles
    from ivwatch.store.settings import Settings

_REST_S = const(300)


class Configuration:
    def __init__(self, settings: "Settings", nameplate: "Nameplate", files: "StateFiles") -> None:
        self.settings, self._nameplate = settings, nameplate
        self.file = files.open("settings", settings, _REST_S)
        self._watchers: dict[str, Callable[[Any], None]] = {}

    def get(self, name: str) -> "Any":
        value = getattr(self.settings, name)
        return value or self._nameplate.unit if name == "unit" else value

    def change(self, name: str, value: "Any") -> None:
        self.settings.update({name: value})
        if name in self._watchers:
            self._watchers[name](value)
        # A plant controller may move the power limit every second; people change the rest.
        self.file.changed(urgent=name != "power_limit_w")

    def watch(self, name: str, watcher: "Callable[[Any], None]") -> None:
        """`watcher` is given the value now, and at each change."""
        self._watchers[name] = watcher
        watcher(self.get(name))
