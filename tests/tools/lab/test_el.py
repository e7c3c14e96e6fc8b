import subprocess
import sys

import numpy as np
import pytest
import tifffile
from PIL import Image
from skimage import draw, filters, transform

from ivwatch_tools.lab.el.analysis import el
from ivwatch_tools.lab.el.photograph import read_photograph

PITCH, ROWS, COLUMNS = 80, 6, 10
CORNERS = np.array([(130, 95), (905, 60), (940, 600), (110, 540)])


def drawn(damaged=True, gain=1.0):
    """A module, and each cell's true inactive per cent."""
    y, x = np.mgrid[: ROWS * PITCH, : COLUMNS * PITCH]
    inner = ((x % PITCH + 2) % PITCH < 4) & (x > 2) & (x < x.max() - 2)
    dark = inner | (((y % PITCH + 2) % PITCH < 4) & (y > 2) & (y < y.max() - 2))
    if damaged:
        dark |= (y < PITCH) & (x < PITCH)  # a dead cell in the very corner
        dark |= (y // PITCH == 2) & (x // PITCH == 6) & (x % PITCH < y % PITCH)
        dark |= (y // PITCH == 5) & (x // PITCH == 3) & (x % PITCH < 24)
    grey = gain * np.where(dark, 0.08, 0.62) + np.random.default_rng(0).normal(0, 0.02, dark.shape)
    return grey.clip(0, 1), 100 * dark.reshape(ROWS, PITCH, COLUMNS, PITCH).mean(axis=(1, 3))


def photographed(grey):
    height, width = grey.shape
    square = np.array([(0, 0), (width, 0), (width, height), (0, height)]) - 0.5
    view = transform.ProjectiveTransform.from_estimate(CORNERS - 0.5, square)
    return transform.warp(grey, view, output_shape=(680, 1040), cval=0.02)


def save(path, grey, bits=8, colour=False):
    pixels = np.round(grey * (2**bits - 1)).astype(np.uint8 if bits == 8 else np.uint16)
    pixels = np.dstack([pixels] * 3) if colour else pixels
    if path.suffix == ".tif":
        tifffile.imwrite(path, pixels)
    else:
        Image.fromarray(pixels).save(path, quality=95)
    return path


@pytest.fixture
def run(ivwatch):
    return lambda path, *options: ivwatch(
        "lab", "el", path, "--rows", ROWS, "--cols", COLUMNS, "--json", *options
    )


@pytest.mark.parametrize(
    ("suffix", "bits", "colour"),
    [
        *[(".png", 8, False), (".png", 8, True), (".png", 16, False), (".png", 12, False)],
        *[
            (".tif", 8, False),
            (".tif", 16, False),
            (".tif", 16, True),
            (".jpg", 8, False),
            (".jpg", 8, True),
        ],
    ],
)
def test_a_drawn_module_gives_its_known_areas_in_every_format(run, tmp_path, suffix, bits, colour):
    grey, truth = drawn()
    done = run(save(tmp_path / f"m{suffix}", grey, bits, colour), "--cropped")
    assert np.abs(done.json[0]["cell_inactive_pct"] - truth).max() < 0.1 and not done.err
    assert done.json[0]["inactive_pct"] == pytest.approx(truth.mean(), abs=0.05)


def test_the_statistics_are_those_of_the_intensities(run, tmp_path):
    grey, truth = drawn()
    (found,) = run(
        save(tmp_path / "m.png", grey, 16), "--cropped", "--threshold", 0.3, "--baseline", 8
    ).json
    spreads = [found[f"std_{name}"] for name in ("total", "active", "inactive")]
    assert spreads == pytest.approx([grey.std(), 0.02, 0.02], rel=0.02)
    assert found["damage_pct"] == pytest.approx(truth.mean() - 8)
    assert found["mismatch"]["inactive_pct"] == pytest.approx(truth.std())
    assert (found["cell_median"][0][0], found["cell_median"][3][3]) == pytest.approx(
        (0.08, 0.62), abs=0.005
    )
    assert found["cell_std"][2][6] == pytest.approx(grey[160:240, 480:560].std(), rel=1e-3)
    by_level = run(tmp_path / "m.png", "--cropped", "--threshold", 0.3 * 65_535).json[0]
    assert by_level["inactive_pct"] == found["inactive_pct"]


@pytest.mark.parametrize("options", [[], ["--corners", ",".join(map(str, CORNERS[::-1].ravel()))]])
def test_a_module_in_perspective_is_found_and_squared_up(run, tmp_path, options):
    grey, truth = drawn()
    (found,) = run(save(tmp_path / "m.png", photographed(grey)), *options).json
    assert np.abs(found["corners"] - CORNERS).max() < 1.5
    assert found["inactive_pct"] == pytest.approx(truth.mean(), abs=1)
    assert np.abs(found["cell_inactive_pct"] - truth).max() < 3


def test_a_module_on_its_side_or_with_a_dead_substring_is_still_one_module(run, tmp_path):
    grey, truth = drawn()
    done = run(save(tmp_path / "m.png", np.rot90(photographed(grey))))
    assert "turned" in done.err and np.abs(done.json[0]["cell_inactive_pct"] - truth).max() < 3
    grey[2 * PITCH : 4 * PITCH] = 0.02
    (module,) = run(save(tmp_path / "m.png", photographed(grey))).json[0]["modules"]
    assert np.min(module["cell_inactive_pct"][2:4]) > 97


def test_the_reference_s_threshold_is_held_and_its_area_is_the_baseline(run, tmp_path):
    (sound, before), (grey, after) = drawn(damaged=False), drawn()
    reference = "--cropped", "--reference", save(tmp_path / "a.png", sound)
    (found,) = run(save(tmp_path / "b.png", grey), *reference, "--report", tmp_path / "r.html").json
    assert found["damage_pct"] == pytest.approx(after.mean() - before.mean(), abs=0.05)
    assert "Before: each cell" in (tmp_path / "r.html").read_text()
    dim = run(save(tmp_path / "c.png", drawn(gain=0.3)[0]), *reference)
    assert dim.json[0]["inactive_pct"] == 100 and "as bright as the reference" in dim.err


def test_on_photographs_the_grid_sits_on_the_gaps_and_the_damaged_score_worse(data):
    sound = [el(read_photograph(path), 6, 10) for path in sorted(data.glob("el-modules/*.jpg"))]
    damaged = el(read_photograph(data / "el-damaged/two_modules.png"), 10, 6)
    assert [len(each.modules) for each in (*sound, damaged)] == [1, 1, 2]
    for found in (*sound, damaged):
        pixels = np.concatenate([module.with_border.ravel() for module, _ in found.modules])
        assert found.threshold == pytest.approx(filters.threshold_otsu(pixels), abs=0.01)
        for module, _ in found.modules:
            for grey, edges in (
                (module.grey, module.row_edges),
                (module.grey.T, module.column_edges),
            ):
                on_lines = np.median(grey[edges[1:-1]], axis=1)
                assert on_lines.max() < 0.9 * np.median(grey)
    for _, scores in damaged.modules:
        for _, good in (each.modules[0] for each in sound):
            assert scores.inactive_pct > 2 * good.inactive_pct
            assert scores.mismatch["inactive_pct"] > 4 * good.mismatch["inactive_pct"]


def overlap(corners, mask):
    found = draw.polygon2mask(mask.shape, np.fliplr(corners) - 0.5)
    return (found & mask).sum() / (found | mask).sum()


def test_field_pictures_are_outlined_among_their_neighbours_and_ranked(ivwatch, data, tmp_path):
    for path in data.glob("el-field/*[0-9].png"):
        (tmp_path / path.name).symlink_to(path)
    (tmp_path / "notes.png").write_text("no picture")
    done = ivwatch("lab", "el", tmp_path, "--rows", 8, "--cols", 16, "--json")
    assert len(done.json) == 8 and "left out" in done.err and "notes.png" in done.err
    damage = [module["damage_pct"] for module in done.json]
    assert damage == sorted(damage, reverse=True)
    assert done.json[0]["picture"] == "6.png"  # the one with a dozen dark cells
    for module in done.json:
        mask = Image.open(data / "el-field" / module["picture"].replace(".", "-mask."))
        assert overlap(module["corners"], np.array(mask.convert("L")) > 0) >= 0.92
        assert -0.1 < module["lens_bend"] < -0.05  # one camera took them all


@pytest.mark.parametrize(("dead", "side"), [(slice(0, 1), "top"), (slice(4, 6), "bottom")])
def test_dead_outer_rows_do_not_shrink_the_outline(run, tmp_path, dead, side):
    grey, _ = drawn()
    grey[dead.start * PITCH : dead.stop * PITCH] = 0.04
    done = run(save(tmp_path / "m.png", photographed(grey)))
    assert np.abs(done.json[0]["corners"] - CORNERS).max() < 6 and side in done.err
    assert np.min(done.json[0]["cell_inactive_pct"][dead]) > 90


def test_a_grid_that_misses_the_gaps_is_refused_or_warned_of(ivwatch, run, tmp_path):
    whole = save(tmp_path / "m.png", photographed(drawn()[0]))
    wrong = "lab", "el", whole, "--rows", 5, "--cols", 9
    assert "give --corners" in ivwatch(*wrong).refusal()
    given = ivwatch(*wrong, "--corners", ",".join(map(str, CORNERS.ravel())))
    assert given.code == 0 and "does not sit on the cell gaps" in given.err
    cut_off = save(tmp_path / "cut.png", photographed(drawn()[0])[:, :800])
    assert "no whole module" in run(cut_off).refusal()


@pytest.mark.parametrize("bits", [8, 12, 16])
def test_it_warns_of_saturation(run, tmp_path, bits):
    assert "saturated" in run(save(tmp_path / "m.png", drawn(gain=1.6)[0], bits), "--cropped").err


def test_an_even_module_has_no_inactive_area(run, tmp_path):
    grey = np.random.default_rng(0).normal(0.6, 0.04, (300, 500))
    done = run(save(tmp_path / "m.png", grey), "--cropped")
    assert done.json[0]["inactive_pct"] == 0 and "half the median" in done.err


def test_what_is_no_picture_of_a_module_is_refused(run, tmp_path):
    good = save(tmp_path / "m.png", drawn()[0])
    Image.new("1", (9000, 8000)).save(tmp_path / "huge.png")
    (tmp_path / "text.png").write_text("v,i")
    (tmp_path / "cut.jpg").write_bytes(save(tmp_path / "m.jpg", drawn()[0]).read_bytes()[:20_000])
    black = save(tmp_path / "black.png", np.zeros((60, 100)))
    for arguments, cause in (
        ([tmp_path / "huge.png"], "limit of 64 megapixels"),
        ([tmp_path / "text.png"], "not a PNG, TIFF or JPEG"),
        ([tmp_path / "cut.jpg"], "damaged"),
        ([tmp_path / "none.png"], "no such file"),
        ([black], "no module is found"),
        ([black, "--cropped"], "black"),
        ([good, "--corners", "0,0,9,9"], "8 numbers"),
        ([good, "--corners", "0,0,900,0,900,400,0,400"], "outside the picture"),
        ([good, "--corners", "0,0,10,10,20,20,30,30"], "do not enclose"),
        ([good, "--threshold", 300], "above the picture's full scale"),
        ([good, "--plot", good], "is also an input"),
    ):
        assert cause in run(*arguments).refusal()


def test_heavy_libraries_load_only_for_their_command(data):
    program = (
        "import sys; from ivwatch_tools.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    )
    command = [sys.executable, "-c", program, "lab", "arrhenius", data / "device-a/device_a.csv"]
    loaded = set(subprocess.check_output(command, text=True).split())
    assert "scipy" in loaded and not loaded & {"cv2", "matplotlib", "pvlib", "pandas"}
