"""The long run of the fault harness, on one node with the embedded store."""

import argparse
import contextlib
import logging
import random
import statistics
import tempfile
import time
from collections import Counter
from pathlib import Path

from faults import kinds
from faults.trial import run_trial
from support.server import Server


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench-faults.sh", description=__doc__)
    parser.add_argument("--kills", type=int, default=200, help="default: %(default)s")
    parser.add_argument("--others", type=int, default=10, help="of each other fault; default: 10")
    parser.add_argument("--seed", type=int, default=1, help="default: %(default)s")
    options = parser.parse_args()
    logging.getLogger("bms").setLevel(logging.ERROR)

    faults = [kinds.kill] * options.kills + [
        kinds.terminate,
        kinds.cut_connections,
        kinds.lose_answers,
        kinds.abandon_connections,
        kinds.freeze_subscriber,
    ] * options.others
    random.Random(options.seed).shuffle(faults)
    began = time.monotonic()
    with tempfile.TemporaryDirectory() as folder, contextlib.closing(Server(Path(folder))) as node:
        node.start()
        try:
            report = run_trial([node], faults, Path(folder), options.seed)
        except Exception:
            print(*node.log().splitlines()[-30:], sep="\n")
            raise

    print(f"{'fault':<20}{'count':>6}{'median pause':>15}{'longest':>10}")
    for fault, count in Counter(faults).most_common():
        pauses = [pause for each, pause in zip(faults, report.pauses) if each is fault]
        median, longest = statistics.median(pauses), max(pauses)
        print(f"{fault.__name__:<20}{count:>6}{median:>13.2f} s{longest:>8.2f} s")
    print(f"{report.faults_in_flight} of {len(faults)} began with readings unacknowledged.")
    events = ", ".join(f"{count} {kind}s" for kind, count in report.events.most_common())
    print(f"{report.readings} readings gave {events}, in {time.monotonic() - began:.0f} s.")
    print(f"Every subscriber's history equals the uninterrupted one (seed {options.seed}).")


main()
