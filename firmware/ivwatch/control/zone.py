"""Where this array's peak stands when nothing shades it, learned from its own sweeps."""

from ivwatch.const import const

_LEAST_SOUND_FILL = const(0.62)
# Of Voc: Voc is up to one sweep old, and the cells warm and cool meanwhile.
_VOLTS_BAND = const(0.06)
_AMPS_BAND = const(0.025)  # of Isc
_LEARNING_RATE = const(0.2)


class Zone:
    def __init__(self) -> None:
        self.vmp_share = 0.81  # of Voc
        self.imp_share = 0.93  # of Isc
        self._fill = 0.0

    def learn(self, vmp_share: float, imp_share: float) -> None:
        """Take a sweep's peak. Shade only ever lowers the fill factor, so low ones are ignored."""
        fill = vmp_share * imp_share
        if fill > max(_LEAST_SOUND_FILL, 0.96 * self._fill):
            rate = _LEARNING_RATE if self._fill else 1.0
            self.vmp_share += rate * (vmp_share - self.vmp_share)
            self.imp_share += rate * (imp_share - self.imp_share)
            self._fill = self.vmp_share * self.imp_share
        else:
            self._fill *= 0.998  # so that the zone follows the seasons, and an array that ages

    def holds(self, vmp_share: float, imp_share: float) -> bool:
        return (
            abs(vmp_share - self.vmp_share) < _VOLTS_BAND
            and imp_share > self.imp_share - _AMPS_BAND
        )
