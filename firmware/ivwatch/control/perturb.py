"""Perturb and observe: the plain hill climber. It stays on whichever hill it starts on."""

from ivwatch.control.tracker import Tracker


class PerturbObserve(Tracker):
    _direction = -1.0
    _watts = 0.0

    def move_to(self, volts: float) -> None:
        super().move_to(volts)
        self._watts = 0.0

    def update(self, volts: float, amps: float, elapsed_ms: int) -> None:
        watts = volts * amps
        if amps <= self.envelope.profile.least_amps and volts > 0.9 * self.envelope.voc:
            self._direction = -1.0  # at open circuit, only noise would steer
        elif watts < self._watts:
            self._direction = -self._direction
        self._watts = watts
        step = self.envelope.voc * self.settings.step_permille / 1000
        wanted = self.volts + self._direction * step
        self.volts = self.limits.clamp(wanted)
        if self.volts != wanted:
            self._direction = -self._direction
