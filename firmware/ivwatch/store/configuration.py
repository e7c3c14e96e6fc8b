"""The settings in force: each change is stored, and told to the part that acts on it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ivwatch.hardware import Nameplate
    from ivwatch.store.files import StateFiles
    from ivwatch.store.settings import Settings


class Configuration:
    def __init__(self, settings: "Settings", nameplate: "Nameplate", files: "StateFiles") -> None:
        self.settings, self._nameplate = settings, nameplate
        self.file = files.open("settings", settings, 0)
        self._watchers: dict[str, Callable[[Any], None]] = {}

    def get(self, name: str) -> "Any":
        value = getattr(self.settings, name)
        return value or self._nameplate.unit if name == "unit" else value

    def change(self, name: str, value: "Any") -> None:
        self.settings.update({name: value})
        if name in self._watchers:
            self._watchers[name](value)
        if name != "power_limit_w":  # which may move every second, and has a file of its own
            self.file.changed(urgent=True)

    def watch(self, name: str, watcher: "Callable[[Any], None]") -> None:
        """`watcher` is given the value now, and at each change."""
        self._watchers[name] = watcher
        watcher(self.get(name))
