"""A wait that doubles with each failure."""


class Backoff:
    def __init__(self, first_ms: int, longest_ms: int) -> None:
        self._first_ms = first_ms
        self._longest_ms = longest_ms
        self._next_ms = first_ms
        self._calm_ms = 0
        self.remaining_ms = 0
        self.failed = False  # whether there is anything to wait out or to forget

    def fail(self) -> None:
        self.remaining_ms, self.failed = self._next_ms, True
        self._next_ms = min(2 * self._next_ms, self._longest_ms)
        self._calm_ms = 0

    def wait(self, elapsed_ms: int) -> None:
        """Let time pass. After a calm as long as the longest wait, failures are forgotten."""
        if self.remaining_ms:
            self.remaining_ms = max(self.remaining_ms - elapsed_ms, 0)
        else:
            self._calm_ms += elapsed_ms
            if self._calm_ms > self._longest_ms:
                self._next_ms, self.failed = self._first_ms, False
