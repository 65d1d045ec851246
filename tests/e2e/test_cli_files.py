"""Workbooks, archives and files of several series, as other programs' libraries write them."""

import csv
import datetime
import gzip
import io
import json
import subprocess
import zipfile
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from support.series import steps
from support.system import BIN, ROOT

DOSES = [round(10 + value, 3) for value in steps(300, every=170)]
START = datetime.datetime(2024, 3, 14, 12)
UNIX_START = 1710417600
SHEET = "xl/worksheets/sheet1.xml"


def indices(result):
    return [change["index"] for change in result["changes"]]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def write_scans(path, *scans):
    """A PTW file. Each scan is its depth and its doses, at each mm from -150."""
    path.write_text(
        "BEGIN_SCAN_DATA\n"
        + "".join(
            f"BEGIN_SCAN\nSCAN_CURVETYPE=INPLANE_PROFILE\nSCAN_DEPTH={depth}\nBEGIN_DATA\n"
            + "".join(f"\t{i - 150}\t{dose}\n" for i, dose in enumerate(doses))
            + "END_DATA\nEND_SCAN\n"
            for depth, doses in scans
        )
        + "END_SCAN_DATA\n"
    )
    return path


def field(left, right):
    """Doses whose edges lie half a mm before `left` and `right`."""
    return [v + 100 * (left <= i - 150 < right) for i, v in enumerate(steps(300, shift=0))]


def test_detect_reports_and_plots_every_scan(cli, tmp_path):
    scans = write_scans(
        tmp_path / "beam", (15, field(-50, 50)), (100, field(-40, 70)), (200, [1, 2])
    )
    first, second, short = cli.json("detect", scans, "--plot", "beam.svg")["series"]
    assert (first["name"], indices(first)) == ("inplane, depth 15 mm", [100, 200])
    assert (second["distance"], second["centre"]) == pytest.approx((110, 14.5), abs=0.1)
    assert short["changes"] == [] and "at least" in short["error"]
    drawn = "".join(ElementTree.parse(tmp_path / "beam.svg").getroot().itertext())
    assert "depth 15 mm" in drawn and "depth 100 mm" in drawn

    rows = csv.DictReader(io.StringIO(cli("detect", scans, "--csv").stdout))
    assert [(row["series"][-6:], row["index"]) for row in rows] == [
        (" 15 mm", "100"), (" 15 mm", "200"), ("100 mm", "110"), ("100 mm", "220")
    ]
    table = cli("detect", scans).stdout
    assert "2. inplane, depth 100 mm\n" in table and "110.0" in table.split("2. inplane")[1]
    assert {**cli.json("detect", scans, "--series", "depth 100"), "name": second["name"]} == second
    assert cli("detect", scans, "--series", 3, check=False).returncode == 3


def test_calibrate_trains_on_every_scan_and_scan_asks_for_one(cli, tmp_path):
    scans = write_scans(tmp_path / "beam", (15, field(-50, 50)), (100, field(-40, 70)))
    assert cli.json("calibrate", scans, "--out", "c.json")["training_reading_count"] == 600
    scan = ("scan", scans, "--calibration-file", "c.json", "--kind", "change")
    assert '--series: 1 "inplane, depth 15 mm", 2' in cli(*scan, check=False).stderr
    assert [event["position"] for event in cli.json_lines(*scan, "--series", 2)] == [-40, 70]


def test_a_sheet_with_a_title_and_columns_of_unequal_length(cli, tmp_path):
    rows = [[None, i / 2, dose, DOSES[-1 - i] if i < 250 else None] for i, dose in enumerate(DOSES)]
    book = workbook(
        Setup=[["Energy", 6]],
        Beam=[["Water tank"], ["SSD", 100], [], [None, "Depth (mm)", "3x3", "10x10"], *rows,
              [], [None, "Mean", 13.4, 14.2]],
    )
    book.save(tmp_path / "a.xlsx")
    assert '1 "Setup", 2 "Beam"' in cli("detect", "a.xlsx", check=False).stderr
    found = cli.json("detect", "a.xlsx", "--sheet", "beam", "--each")["series"]
    assert [(s["name"], indices(s), s["reading_count"]) for s in found] == [
        ("3x3", [170], 300), ("10x10", [130], 250)
    ]
    assert found[0]["changes"][0]["position"] == 85


@pytest.mark.parametrize(
    "form", ["moment", "1904", "1904 unformatted", "iso", "date and clock", "[h]:mm:ss", "h:mm:ss"]
)
def test_a_sheets_dates_are_times(cli, tmp_path, form):
    is_elapsed = form.endswith(":ss")

    def cells(hours):
        moment = START + datetime.timedelta(hours=hours)
        if form == "1904 unformatted":
            return [(moment - CALENDAR_MAC_1904) / datetime.timedelta(days=1)]
        if form == "date and clock":
            return [moment.date(), moment.time()]
        return [hours / 24 if is_elapsed else moment]

    book = workbook(Log=[["Date", "dose"]] if form == "1904 unformatted" else [])
    book.iso_dates = form == "iso"
    if form.startswith("1904"):
        book.epoch = CALENDAR_MAC_1904
    for i, dose in enumerate(DOSES):
        book["Log"].append([*cells(i), dose])
        if is_elapsed:
            book["Log"].cell(i + 1, 1).number_format = form
    book.save(tmp_path / "a.xlsx")
    [change] = cli.json("detect", "a.xlsx")["changes"]
    assert change["time"] == 170 * 3600 + (0 if is_elapsed else UNIX_START)


def test_gzip_gives_what_its_content_gives(cli, tmp_path):
    doses = steps(60_000, every=25_000)
    workbook(Log=[[dose] for dose in DOSES]).save(tmp_path / "book")
    (tmp_path / "wide").write_text("dose\n" + "\n".join(map(str, doses)), "utf-16")
    (tmp_path / "records").write_text(json.dumps([{"a": {"b": dose}} for dose in DOSES], indent=1))
    for name, expected in [("book", [170]), ("wide", [25_000, 50_000]), ("records", [170])]:
        (tmp_path / "packed").write_bytes(gzip.compress((tmp_path / name).read_bytes(), 1))
        result = cli.json("detect", "packed")
        assert result == cli.json("detect", name) and indices(result) == expected


def zipped(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


def test_a_workbook_as_other_programs_write_it(cli, tmp_path):
    with zipfile.ZipFile(ROOT / "tests/reader/files/book.xlsx") as book:
        parts = {name: book.read(name) for name in book.namelist()}
    links = "xl/_rels/workbook.xml.rels"
    link = b'<Relationship Id="s" Type="/sharedStrings" Target="sharedStrings.xml"/>'
    parts[links] = parts[links].replace(b"</Relationships>", link + b"</Relationships>")
    parts["xl/SharedStrings.xml"] = "<sst><si><t>dose_x000D_</t></si></sst>"
    cells = ['<c t="s"><v>\n 0\n</v></c>', *(f"<c><v>\n {dose}\n</v></c>" for dose in DOSES)]
    parts[SHEET] = "<a>" + "".join(f"<row>{cell}</row>" for cell in cells) + "</a>"
    (tmp_path / "a").write_bytes(zipped(parts))
    [found] = cli.json("detect", "a", "--each", "--sheet", 1)["series"]
    assert (found["name"], indices(found), found["reading_count"]) == ("dose", [170], 300)


def test_nothing_is_sent_from_damaged_gzip(cli, server, tmp_path):
    text = "".join(f"{dose:.3f}\n" for dose in steps(40_000)).encode()
    good = gzip.compress(text, compresslevel=0)
    at = good.index(b".", 100) + 1
    (tmp_path / "a.gz").write_bytes(good[:at] + bytes([good[at] ^ 1]) + good[at + 1:])
    send = ("send", "a.gz", "--stream", "a", "--learn", "--server", server.address)
    assert "damaged" in cli(*send, check=False).stderr
    (tmp_path / "a.gz").write_bytes(good)
    assert cli.json(*send)["sent_count"] == 40_000


@pytest.mark.parametrize("source", ["log.csv", "-"])
def test_detect_reports_each_sensor_of_a_log(cli, tmp_path, source):
    hall, roof = steps(3000, every=1700), [45 + value for value in steps(300, shift=0)]
    text = "entity_id,state,last_changed\n" + "".join(
        f"{name},{value},{START + datetime.timedelta(minutes=i):%FT%T}Z\n"
        for name, values in [("hall", hall), ("roof", roof)] for i, value in enumerate(values)
    )
    (tmp_path / "log.csv").write_text(text)
    found = cli.json("detect", source, input=text * (source == "-"))["series"]
    assert [(each["name"], indices(each)) for each in found] == [("hall", [1700]), ("roof", [])]
    assert found[0]["changes"][0]["time"] == UNIX_START + 1700 * 60
    assert '--series: 1 "hall", 2 "roof"' in cli("scan", "log.csv", check=False).stderr


def test_a_running_total_gives_its_change_of_rate(cli, tmp_path):
    counts = np.random.default_rng(1).poisson(np.repeat([20, 60], 1500))
    np.savetxt(tmp_path / "total", counts.cumsum() % 65_536, "%d")
    assert "caution: total: " in (said := cli("detect", "total").stderr)
    assert "--running-total" in said
    assert indices(cli.json("detect", "total", "--running-total")) == [1500]


def book_with(sheet):
    with zipfile.ZipFile(ROOT / "tests/reader/files/book.xlsx") as book:
        return zipped({**{name: book.read(name) for name in book.namelist()}, SHEET: sheet})


def understated(archive):
    """The archive, claiming that its sheet unpacks to 100 bytes."""
    size = zipfile.ZipFile(io.BytesIO(archive)).getinfo(SHEET).file_size
    return archive.replace(size.to_bytes(4, "little"), (100).to_bytes(4, "little"))


HOSTILE = {
    "gzip of rows": (lambda: gzip.compress(b"1\n" * 5_000_000) * 200, "100 times"),
    "gzip of one line": (lambda: gzip.compress(b"1" * 10_000_000) * 200, "100 times"),
    "gzip of a long line": (lambda: gzip.compress(b"1" * 10_000_000), "1 MiB"),
    "large sheet": (lambda: book_with("<a>" + " " * 30_000_000), "100 times"),
    "understated sheet": (lambda: understated(book_with("<a>" + " " * 30_000_000)), "100 times"),
    "far cells": (lambda: book_with("<a>" + '<row><c r="XFD"><v>1</v></c></row>' * 99_999), "100"),
    "deep XML": (lambda: book_with("<a>" * 1_000_000), "64 deep"),
    "long tag": (lambda: book_with('<a b="' + "c" * 10_000_000), "tag longer"),
    "entities": (lambda: book_with('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'), "document type"),
    "rows out of order": (lambda: book_with('<a><row r="2"/><row r="1"/></a>'), "out of place"),
    "zip of a table": (lambda: zipped({"a.csv": "1\n2\n"}), "unzip -p"),
    "OpenDocument": (lambda: zipped({"content.xml": "<a/>"}), "OpenDocument"),
}


@pytest.mark.parametrize("name", HOSTILE)
def test_an_archive_that_cannot_be_read_is_refused_in_bounded_memory(tmp_path, name):
    make, message = HOSTILE[name]
    (tmp_path / "a").write_bytes(make())
    done = subprocess.run(
        ["/usr/bin/time", "--quiet", "--format=%M", BIN / "bms", "detect", tmp_path / "a"],
        capture_output=True, text=True, timeout=120,
    )
    assert done.returncode == 3 and message in done.stderr, done.stderr
    if "BMS_SANITIZE:STRING=\n" in (BIN.parent / "CMakeCache.txt").read_text():
        assert int(done.stderr.split()[-1]) < 200 * 1024
