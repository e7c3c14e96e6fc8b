"""How the time of `ivwatch diagnose` grows with the site, reading and printing included."""

import contextlib
import io
import tempfile
import time
from itertools import cycle, islice
from pathlib import Path

from ivwatch_tools.bench.site.sites import Site
from ivwatch_tools.cli import main

SIZES = (1000, 10_000)


def processor_seconds(site: Site, sizes: tuple[int, ...] = SIZES) -> dict[str, list[float]]:
    """For each reference, at each size. The site's strings are repeated."""
    references = {
        "data sheet": ["--datasheet", ",".join(map(str, site.rated))],
        "peers": ["--peers"],
    }
    seconds: dict[str, list[float]] = {name: [] for name in references}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "site.csv"
        for size in sizes:
            _write(path, site, size)
            for name, options in references.items():
                started = time.process_time()
                with contextlib.redirect_stdout(io.StringIO()):
                    main(["diagnose", str(path), *options])
                seconds[name].append(time.process_time() - started)
    return seconds


def _write(path: Path, site: Site, size: int) -> None:
    lines = [
        f"{each.irradiance:.0f},{each.temperature:.1f},"
        + ",".join(" ".join(f"{x:.5g}" for x in part) for part in (each.v, each.i))
        for each in site.records
    ]
    rows = (f"String{n},{line}\n" for n, line in enumerate(islice(cycle(lines), size), 1))
    path.write_text("curve,g,t,v,i\n" + "".join(rows))
