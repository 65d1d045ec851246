"""The commands of the manual's worked pages as they stand there, and their outputs and pictures.

After a change to what bms prints, `REWRITE_TUTORIAL=1 pytest tests/e2e/test_tutorial.py` renews
those. Then read the pages' sentences against them.
"""

import os
import re
import shutil
import subprocess

import pytest

from support.system import BIN, DEADLINE, ROOT, environment

# A command, and the output below it.
STEP = re.compile(r"^\$ (.*)\n((?:(?!\$ |```).*\n)*)", re.M)


def following(*names):
    return pytest.mark.parametrize(
        "manual_page", [ROOT / f"docs/{name}.md" for name in names], ids=names
    )


@pytest.fixture
def followed(manual_page, server, tmp_path):
    """Follows the page in tmp_path, and gives it back with the outputs of this run."""
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    env = environment({"PATH": f"{BIN}:{os.environ['PATH']}", "BMS_SERVER": server.address})

    def run(step):
        done = subprocess.run(
            ["sh", "-ec", step[1]], cwd=tmp_path, env=env, text=True, timeout=DEADLINE,
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
        )
        assert done.returncode == 0, f"{step[1]}: {done.stdout}"
        return f"$ {step[1]}\n{done.stdout}"

    return STEP.sub(run, manual_page.read_text())


@following("tutorial", "channels", "daily-qa")
def test_the_page_shows_what_its_commands_give(manual_page, followed, tmp_path):
    pictures = re.findall(r"\]\(images/(.*?)\)", followed)
    assert pictures and pictures == re.findall(r"--plot (\S+)", followed)
    if os.environ.get("REWRITE_TUTORIAL"):
        manual_page.write_text(followed)
        for name in pictures:
            shutil.copy(tmp_path / name, ROOT / "docs/images")
    assert followed.split() == manual_page.read_text().split()  # Columns may be of any width.

    def words(picture):
        return re.findall(r">([^<]*)</text>", picture.read_text())

    for name in pictures:
        assert words(tmp_path / name) == words(ROOT / "docs/images" / name)


@following("tutorial")
def test_the_answers_are_the_truth_that_the_tutorial_tells(followed, server, cli):
    beam = cli.json("detect", "examples/simulated-beam.mcc")
    assert (beam["distance"], beam["centre"]) == pytest.approx((110, 0.6), abs=0.2)

    def scan(*flags):
        return cli.json_lines("scan", "tuesday.csv", "--calibration-file", "monitor.json",
                              "--kind", "change,drift,noise", *flags)

    change, drift, louder, stuck = events = scan()
    assert [event["kind"] for event in events] == ["change", "drift", "noise", "noise"]
    assert change["index_low"] <= 1500 <= change["index_high"]
    assert [event["index"] for event in events[1:]] == pytest.approx([3000, 5000, 6000], abs=50)
    assert (change["shift"], drift["slope"], louder["noise_after"], stuck["noise_after"]) == (
        pytest.approx((0.1, 0.002, 0.6, 0), rel=0.25)
    )
    live = server.bms.json_lines("watch", "--kind", "change,drift,noise", "--from-start",
                                 "--no-follow")
    assert [event["index"] for event in live] == [event["index"] for event in events]
    assert {event["kind"] for event in scan("--min-shift", "0.5%")} == {"drift", "noise"}


@following("channels")
def test_the_array_gives_one_event_for_each_thing_that_happens(followed, server, cli):
    found = cli.json("detect", "array.csv", "--together", "--kind", "all")["events"]
    live = server.bms.json_lines("watch", "--kind", "change,drift,noise", "--no-follow")
    for events in found, live:
        assert [event["index"] for event in events] == pytest.approx([1000, 2000, 3000], abs=5)
        assert [event["common"] for event in events] == [True, False, False]
        named = [[channel["name"] for channel in event["channels"]] for event in events]
        assert named == [[], ["d5"], ["d11"]]


def test_each_caution_is_quoted_as_the_programs_word_it():
    sources = [*(ROOT / "core/src").rglob("*.cc"), *(ROOT / "client/cli").rglob("*.cc")]
    messages = re.sub(r'"\s+"', "", "".join(path.read_text() for path in sources))
    section = (ROOT / "docs/cli.md").read_text().partition("## Cautions")[2].partition("\n## ")[0]
    quotes = re.findall(r"^\| (?:… )?`(.*?)`", section, re.M)
    assert quotes and [quote for quote in quotes if quote not in messages] == []
