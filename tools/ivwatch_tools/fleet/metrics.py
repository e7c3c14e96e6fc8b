"""The collector's latest readings for Prometheus."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, start_http_server
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector as Source

from ivwatch.comms.table import ALARMS
from ivwatch_sim.errors import InputError
from ivwatch_tools.fleet.collector import Collector
from ivwatch_tools.fleet.courier import Courier
from ivwatch_tools.fleet.values import storable

_LABELS = ["serial", "name", "input", "input_name"]


class Metrics(Source):
    def __init__(self, collector: Collector, courier: Courier) -> None:
        self._collector, self._courier = collector, courier

    def collect(self) -> Iterator[Metric]:
        up = GaugeMetricFamily("ivwatch_up", "Whether it answered", labels=["port", "unit"])
        alarm = GaugeMetricFamily("ivwatch_alarm", "Whether it stands", labels=[*_LABELS, "alarm"])
        families: dict[str, GaugeMetricFamily | CounterMetricFamily] = {
            "watts": GaugeMetricFamily("ivwatch_power_watts", "Input power", labels=_LABELS),
            "volts": GaugeMetricFamily("ivwatch_voltage_volts", "Input voltage", labels=_LABELS),
            "amps": GaugeMetricFamily("ivwatch_current_amperes", "Input current", labels=_LABELS),
            "energy_wh": CounterMetricFamily("ivwatch_energy_wh", "Energy drawn", labels=_LABELS),
            "lost_wh": CounterMetricFamily("ivwatch_lost_wh", "Lost to faults", labels=_LABELS),
        }
        for (port, unit), status in self._collector.latest.items():
            up.add_metric([storable(port), str(unit)], status is not None)
            if status is None:
                continue
            for source in status["inputs"]:
                labels = [status["serial"], status["name"], str(source["input"]), source["name"]]
                for key, family in families.items():
                    family.add_metric(labels, source[key] or 0)
                standing = {each["fault"] for each in source["alarms"]}
                for name in ALARMS:
                    alarm.add_metric([*labels, name], name in standing)
        yield from (up, alarm, *families.values())
        spool, storing = self._courier.spool, self._courier.trouble is None
        yield GaugeMetricFamily("ivwatch_database_up", "Whether the last delivery worked", storing)
        yield GaugeMetricFamily("ivwatch_spooled_polls", "Waiting on disk", spool.on_disk())
        yield CounterMetricFamily("ivwatch_dropped_polls", "For lack of room", spool.dropped)


def expose(collector: Collector, courier: Courier, host: str, port: int) -> str:
    """Serve in the background. Returns the address."""
    registry = CollectorRegistry()
    registry.register(Metrics(collector, courier))
    try:
        server, _ = start_http_server(port, addr=host, registry=registry)
    except OSError as error:
        raise InputError(f"--prometheus {host}:{port}: {error.strerror}") from None
    return f"http://{host}:{server.server_port}/metrics"
