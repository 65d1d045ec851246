"""--plot, judged by reading positions back from the picture's own axes."""

import re
from xml.etree import ElementTree

import pytest

from support.series import as_lines, steps, write_csv
from support.system import ROOT

SVG = "{http://www.w3.org/2000/svg}"


class Picture:
    def __init__(self, path):
        self._root = ElementTree.parse(path).getroot()
        self.texts = [text.text for text in self._root.iter(f"{SVG}text")]
        for each in self._root.iter(f"{SVG}path"):
            assert not re.search("nan|inf", each.get("d"))

    def marks(self, kind):
        """Where each stroke of this class starts, outside the legends."""
        paths = self._root.findall(f"{SVG}g/{SVG}path[@class='{kind}']")
        starts = (re.findall(r"M([\d.]+) ([\d.]+)", path.get("d")) for path in paths)
        return [(float(x), float(y)) for each in starts for x, y in each]

    def path(self, kind):
        return self._root.find(f"{SVG}g/{SVG}path[@class='{kind}']").get("d")

    def levels(self, xs, ys):
        """Each level line as (x, y, x, y), in the units of two labels on each axis."""
        def along(pixel, labels, places):
            first, second = map(float, labels)
            return first + (second - first) * (float(pixel) - places[0]) / (places[1] - places[0])

        across = [self.label(text, "middle")[0] for text in xs]
        up = [self.label(text, "end")[1] - 4 for text in ys]
        path = self.path("levels")
        return [
            (along(x, xs, across), along(y, ys, up),
             along(x_to, xs, across), along(y_to or y, ys, up))
            for x, y, x_to, y_to in re.findall(r"M([\d.]+) ([\d.]+)[HL]([\d.]+) ?([\d.]*)", path)
        ]

    def label(self, text, anchor):
        """The place of the last label that says this."""
        labels = self._root.findall(f".//{SVG}text[@text-anchor='{anchor}']")
        last = [label for label in labels if label.text == text][-1]
        return float(last.get("x")), float(last.get("y"))


def test_changes_levels_and_spikes_lie_where_the_axes_say(cli, tmp_path):
    values = steps(1000, every=400)
    values[100] = 500
    cli("detect", write_csv(tmp_path / "a.csv", values), "--plot", "a.svg")
    picture = Picture(tmp_path / "a.svg")
    zero, last = (picture.label(text, "middle")[0] for text in ("0", "1000"))
    for kind, expected in (("changes", [399.5, 799.5]), ("spikes", [100])):
        drawn = [1000 * (x - zero) / (last - zero) for x, _ in picture.marks(kind)]
        assert drawn == pytest.approx(expected, abs=0.4)
    low, high = (picture.label(text, "end")[1] - 4 for text in ("0", "8"))
    levels = [y for _, y in picture.marks("levels")]
    assert levels == pytest.approx([low, high, high, low], abs=4)
    assert {"a.csv", "dose", "index"} <= set(picture.texts)


def test_the_levels_beside_a_soft_edge_are_those_of_the_table(cli, tmp_path):
    changes = cli.json("detect", ROOT / "examples/simulated-beam.mcc", "--plot", "a.svg")["changes"]
    drawn = [y for _, y, _, _ in Picture(tmp_path / "a.svg").levels(("0", "50"), ("0.0", "1.0"))]
    given = [change[key] for change in changes for key in ("level_before", "level_after")]
    assert drawn == pytest.approx(given, abs=0.002)


def test_a_drift_slopes_and_retracted_warnings_stand_apart(cli, tmp_path):
    values = [value + max(0, i - 1000) / 100 for i, value in enumerate(steps(2000, shift=0))]
    file = write_csv(tmp_path / "a.csv", values)
    events = cli.json_lines("scan", file, "--kind", "all", "--plot", "a.svg")
    picture = Picture(tmp_path / "a.svg")
    (drift,) = (event for event in events if event["kind"] == "drift")
    flat, (x, y, x_to, y_to) = picture.levels(("0", "1000"), ("0", "10"))
    assert flat[1] == flat[3] == pytest.approx(drift["level_before"], abs=0.02)
    assert (x, x_to) == pytest.approx((drift["boundary"], drift["detected_at_index"]), abs=1)
    assert (y_to - y) / (x_to - x) == pytest.approx(drift["slope"], rel=0.05)
    kinds = [event["kind"] for event in events]
    assert len(picture.marks("retractions")) == kinds.count("retraction") > 0
    assert len(picture.marks("warnings")) == kinds.count("warning") - kinds.count("retraction")


@pytest.mark.parametrize("profile, warnings, panels", [("robust", 2, 0), ("paper", 0, 1)])
def test_only_the_paper_profile_has_its_score_drawn(cli, tmp_path, profile, warnings, panels):
    files = [write_csv(tmp_path / f"{i}.csv", steps(1200, seed=i)) for i in range(2)]
    cli("calibrate", *files, "--profile", profile, "--out", "c.json", "--plot", "c.svg")
    training = Picture(tmp_path / "c.svg")
    assert {"0.csv", "1.csv"} <= set(training.texts)
    assert len(training.marks("scores")) == 2 * panels
    cli("scan", files[0], "--calibration-file", "c.json", "--plot", "s.svg")
    scan = Picture(tmp_path / "s.svg")
    assert (len(scan.marks("warnings")), len(scan.marks("scores"))) == (warnings, panels)


def test_calibrate_draws_the_noise_curve_on_logarithmic_axes(cli, tmp_path):
    file = write_csv(tmp_path / "a.csv", steps(3000, shift=0))
    first = cli.json("calibrate", file, "--out", "c.json", "--plot", "c.svg")["ladder"][0]
    picture = Picture(tmp_path / "c.svg")
    [(x, y)] = picture.marks("spreads")
    ten, hundred = (picture.label(text, "middle")[0] for text in ("10", "100"))
    tenth, one = (picture.label(text, "end")[1] - 4 for text in ("0.1", "1"))
    assert 10 ** (1 + (x - ten) / (hundred - ten)) == pytest.approx(first["window"], rel=0.01)
    assert 10 ** ((y - one) / (one - tenth)) == pytest.approx(first["spread"], rel=0.01)


def test_a_scan_without_a_calibration_draws_drift_and_noise(cli, tmp_path):
    cli("scan", "-", "--json", "--plot", "s.svg", input=cli("simulate", "monitor").stdout)
    picture = Picture(tmp_path / "s.svg")
    zero, last = (picture.label(text, "middle")[0] for text in ("0", "7000"))
    for kind, expected in (("drifts", [3000]), ("noise", [5000, 6000])):
        drawn = [7000 * (x - zero) / (last - zero) for x, _ in picture.marks(kind)]
        assert drawn == pytest.approx(expected, abs=150)


def test_names_stay_text(cli, tmp_path):
    name = "<script>&'.csv"
    (tmp_path / name).write_text("</text><script>\n" + as_lines(steps(100)))
    cli("detect", name, "--plot", "a.svg")
    assert {name, "</text><script>"} <= set(Picture(tmp_path / "a.svg").texts)


def test_times_are_labelled_as_dates(cli, tmp_path):
    rows = (f"2025-03-{1 + i // 24:02}T{i % 24:02}:00Z,{v}\n" for i, v in enumerate(steps(168)))
    cli("detect", "-", "--plot", "a.svg", input="time,counts\n" + "".join(rows))
    assert {"2025-03-02", "2025-03-07"} <= set(Picture(tmp_path / "a.svg").texts)


def test_a_long_series_makes_a_small_file(cli, tmp_path):
    readings = cli("simulate", "steps", "--count", 200_000, "--noise", "spiked").stdout
    cli("detect", "-", "--plot", "a.svg", input=readings)
    assert (tmp_path / "a.svg").stat().st_size < 200_000
    assert len(Picture(tmp_path / "a.svg").marks("changes")) == 799


@pytest.mark.parametrize("low, high", [(5, 5), (0, 0), (0, 1e-320), (-1e308, 1e308)])
def test_extreme_readings_are_drawn(cli, tmp_path, low, high):
    file = write_csv(tmp_path / "a.csv", [low] * 50 + [float("nan")] + [high] * 50)
    cli("detect", file, "--plot", "a.svg")
    assert len(Picture(tmp_path / "a.svg").marks("readings")) == 100
