"""Prints the changes in the streams of instrument.py as they happen, until Ctrl-C.

usage: subscriber.py CURSOR_FILE

The file records the last event handled, so the next run goes on from there.
"""

import contextlib
import sys
from pathlib import Path

import bms


def main(saved: Path) -> None:
    cursor = int(saved.read_text()) if saved.exists() else None
    with bms.Client().subscribe(
        prefix="tank/", kinds="change", after_cursor=cursor, from_start=cursor is None
    ) as events:
        for event in events:
            print(f"{event.stream}: {event.shift:+.1f} at {event.position:.1f} mm", flush=True)
            draft = saved.with_name(saved.name + ".new")
            draft.write_text(str(event.cursor))
            draft.replace(saved)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with contextlib.suppress(KeyboardInterrupt):
        main(Path(sys.argv[1]))
