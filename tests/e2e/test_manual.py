"""The links of the manual, and the manual pages and completion that the build writes."""

import re
import subprocess

import pytest

from support.system import BIN, ROOT

SHARE = BIN.parent / "share"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere_and_every_page_and_picture_is_linked():
    broken, linked = [], set()
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = (page.parent / path).resolve() if path else page
            linked.add(target)
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []
    assert set((ROOT / "docs").rglob("*.*")) - linked == set()


def flags_in_help(program, *path):
    """Of this command and all below it."""
    command = [BIN / program, *path, "--help"]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    yield from re.findall(r"^  (--[\w-]+)", text, re.M)
    listed = re.split("Commands:\n|Subcommands:\n|$", text)[1].split("\n\n")[0]
    for name in re.findall(r"^  (\S+)", listed, re.M):
        yield from flags_in_help(program, *path, name)


@pytest.mark.parametrize(
    "page, phrase",
    [("man1/bms.1", "bms streams switch ID"), ("man8/bmsd.8", "BMSD_DATA_DIR")],
)
def test_the_manual_renders_without_a_warning_and_has_every_flag(page, phrase):
    shown = subprocess.run(
        ["man", "--warnings=all", "--local-file", SHARE / "man" / page],
        capture_output=True, text=True, env={"PATH": "/usr/bin:/bin", "LC_ALL": "C.UTF-8"},
    )
    assert (shown.returncode, shown.stderr) == (0, "")
    flags = set(flags_in_help(page[5:-2]))
    assert len(flags) > 20 and phrase in shown.stdout
    assert flags <= set(re.findall(r"^ +(--[\w-]+)", shown.stdout, re.M))


@pytest.mark.parametrize(
    "typed, offered",
    [
        ("bms cal", "calibrate calibrations"),
        ("bms streams s", "show switch"),
        ("bms streams list --p", "--prefix"),
        ("bms detect scan --sh", "--sheet"),
        ("bms detect ", ""),
        ("bms send --stream --", ""),
        ("bmsd --data-dir backup b", "backup"),
        ("bmsd --data-d", "--data-dir"),
        ("bmsd health --li", "--live"),
    ],
)
def test_bash_completes_commands_and_their_flags(typed, offered):
    words = typed.split(" ")
    script = (
        '. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); '
        'read -ra rule < <(complete -p "$1"); "${rule[-2]}"; echo "${COMPREPLY[*]}"'
    )
    done = subprocess.run(
        ["bash", "-c", script, SHARE / "bash-completion/completions" / words[0], *words],
        capture_output=True, text=True,
    )
    assert (done.stdout, done.stderr) == (offered + "\n", "")
