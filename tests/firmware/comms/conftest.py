import pytest
from sunspec2.modbus import client

from ivwatch_tools.device.bus import DeviceRefused


class StandardClient(client.SunSpecModbusClientDevice):
    """pysunspec2 on a `Wired` board. It is given no vendor model."""

    def __init__(self, wired):
        super().__init__()
        self._wired = wired
        self.scan()

    def read(self, address, count):
        return self._wired.read(1, address, count)

    def write(self, address, data):
        self._wired.write(1, address, data)

    def limit(self, percent=None, revert_s=None, enabled=1):
        """The exception code, or None if it was taken."""
        model = self.controls[0]
        for point, value in (
            (model.WMaxLimPct, percent),
            (model.WMaxLimPct_RvrtTms, revert_s),
            (model.WMaxLim_Ena, enabled),
        ):
            if value is not None:
                point.set_value(value, computed=True, dirty=True)
        try:
            model.write()
        except DeviceRefused as refused:
            return refused.code
        return None

    def fresh(self, model_id):
        self.models[model_id][0].read()
        return self.models[model_id][0]


@pytest.fixture
def standard_client():
    return StandardClient
