"""Help, mistakes in the arguments, and exit statuses."""

import re

import pytest

from support.series import steps, write_csv
from support.system import ROOT


def helps(cli, *path):
    text = cli(*path, "--help").stdout
    yield path, text
    for name in re.findall(r"^  (\S+)", text.partition("Commands:\n")[2].split("\n\n")[0], re.M):
        yield from helps(cli, *path, name)


def test_every_command_has_help_that_fits_and_the_manual_has_every_flag(cli):
    manual = (ROOT / "docs/cli.md").read_text()
    pages = dict(helps(cli))
    assert ("streams", "switch") in pages
    for path, text in pages.items():
        assert f"Usage: {' '.join(('bms', *path))} " in text
        assert max(map(len, text.splitlines())) <= 80, path
        for word in [*path, *re.findall(r"^  (--[\w-]+)", text, re.M)]:
            assert re.search(rf"(?<![\w-]){word}(?![\w-])", manual), f"{word} is not documented"
    assert cli("help", "streams", "list").stdout == pages["streams", "list"]


@pytest.mark.parametrize(
    "arguments, status, message",
    [
        ("", 2, "Commands:"),
        ("stream list", 2, "unknown command 'stream'; did you mean streams?"),
        ("detect", 2, "FILE is required"),
        ("detect a.csv b.csv", 2, "unexpected argument 'b.csv'"),
        ("detect a.csv --windw 3", 2, "unknown option --windw; did you mean --window?"),
        ("detect a.csv --window 1", 2, "--window must be a whole number from 2 to 10000, not '1'"),
        ("detect a.csv --window", 2, "--window needs a value"),
        ("detect a.csv --window 3 --window 4", 2, "--window may be given only once"),
        ("detect a.csv --profile fast", 2, "must be robust or paper"),
        ("detect a.csv --json --csv", 2, "--json excludes --csv"),
        ("detect a.csv --prior-v 2", 2, "--prior-v needs --prior moment"),
        ("detect a.csv --prior moment --prior-v 0", 2, "from 1 to 20,"),
        ("detect a.csv --prior-q 1e300", 2, "q is 1e+300"),
        ("detect a.csv --plot a.csv", 2, "ends in .svg"),
        ("calibrate a.csv", 2, "--out FILE, or --name NAME"),
        ("calibrate a.csv --out ./a.csv", 2, "would overwrite"),
        ("calibrate a.csv --out c.json --min-shift nan", 2, "a number above 0"),
        ("detect a.csv --min-shift 0%", 2, "a percentage such as 2%"),
        ("streams create a --calibration b --min-shift 1", 2, "--learn"),
        ("watch --exec-timeout 0", 2, "above 0"),
        ("classify", 2, "give a FILE, or --event"),
        ("send a.csv --stream --close", 2, "--stream needs a value"),
        ("send a.csv --stream=", 2, "--stream"),
        ("watch --server localhost", 2, "HOST:PORT"),
        ("detect .", 3, "Is a directory"),
        ("detect -", 3, "no readings"),
        ("detect a.csv --window 60", 3, "at least 120"),
        ("detect a.csv --column charge", 3, "dose"),
        ("scan a.csv --calibration-file a.csv", 3, "a.csv: not a usable calibration file"),
        ("detect absent.csv", 4, "absent.csv"),
        ("calibrate a.csv --out absent/c.json", 4, "cannot write absent/c.json"),
        ("calibrate a.csv --out /dev/full", 1, "No space left"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(cli, tmp_path, arguments, status, message):
    readings = write_csv(tmp_path / "a.csv", steps(100, every=50))
    before = readings.read_text()
    done = cli(*arguments.split(), check=False)
    assert (done.returncode, done.stdout) == (status, "")
    assert message in done.stderr
    assert list(tmp_path.iterdir()) == [readings] and readings.read_text() == before


def test_a_result_that_cannot_be_written_is_a_failure(cli):
    with open("/dev/full", "w") as full, cli.start("simulate", "dmos", stdout=full) as process:
        assert "cannot write the result" in process.communicate()[1]
    assert process.returncode == 1


def test_a_token_after_a_misspelt_flag_is_not_echoed(cli):
    assert "secret" not in cli("watch", "--tokn=secret", check=False).stderr
