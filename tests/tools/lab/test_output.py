import base64

import pytest
from matplotlib.figure import Figure

from ivwatch_tools.report.lab.panels import Plot


@pytest.fixture
def lifetime(ivwatch, tmp_path):
    table = tmp_path / "power.csv"
    table.write_text("hours,power\n0,100\n10,99\n20,96\n30,91\n")
    return lambda *options: ivwatch("lab", "lifetime", table, *options)


def calls(monkeypatch, owner, name):
    made, original = [], getattr(owner, name)

    def counted(*arguments, **options):
        made.append(arguments)
        return original(*arguments, **options)

    monkeypatch.setattr(owner, name, counted)
    return made


def test_the_plot_and_the_page_share_one_rendering(lifetime, tmp_path, monkeypatch):
    rendered = calls(monkeypatch, Figure, "savefig")
    plot, page = tmp_path / "plot.png", tmp_path / "page.html"
    assert lifetime("--plot", plot, "--report", page).code == 0
    assert len(rendered) == 1
    assert base64.b64encode(plot.read_bytes()).decode() in page.read_text()


def test_a_vector_plot_and_the_page_share_one_figure(lifetime, tmp_path, monkeypatch):
    drawn = calls(monkeypatch, Plot, "__call__")
    plot, page = tmp_path / "plot.svg", tmp_path / "page.html"
    assert lifetime("--plot", plot, "--report", page).code == 0
    assert len(drawn) == 1
    assert "<svg" in plot.read_text() and "data:image/png" in page.read_text()
