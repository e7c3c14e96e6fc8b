"""Answers the host's calls inside the firmware's interpreter."""

import json
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Worker:
    def __init__(self) -> None:
        self.subject: Any = None

    def call(self, method: str, arguments: "list[Any]") -> "Any":
        if method == "open_file_diagnosis":
            from ivwatch_sim.target.file_diagnosis import FileDiagnosis

            self.subject = FileDiagnosis()
        elif method == "open_file_model":
            from ivwatch_sim.target.file_model import FileModel

            self.subject = FileModel(*arguments)
        elif method == "open_plant":
            from ivwatch_sim.target.plant import Plant

            self.subject = Plant(*arguments)
        elif method == "open_rig":
            from ivwatch_sim.target.rig import Rig

            self.subject = Rig(*arguments)
        elif method == "open_selftest":
            from ivwatch.selftest import SelfTest

            self.subject = SelfTest(*arguments)
        elif method == "hide_ulab":
            sys.modules["ulab"] = None  # type: ignore[assignment]
        elif method == "results":
            return self.subject.results
        else:
            return getattr(self.subject, method)(*arguments)
        return None

    def answer(self, request: "str | bytes") -> str:
        return json.dumps(self.call(*json.loads(request)))


def serve() -> None:
    """Each request is a line with its length, then that much JSON; each answer is a line."""
    worker = Worker()
    while True:
        header = sys.stdin.readline()
        if not header:
            return
        request = sys.stdin.buffer.read(int(header))
        print(worker.answer(request))
