"""The long run of the fault harness: one node on the embedded store, then three on PostgreSQL."""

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
from faults.cluster import Cluster
from faults.disk import FaultyDisk
from faults.trial import Fault, run_trial
from support.server import Server


def one_node(folder: Path, options: argparse.Namespace) -> None:
    with contextlib.closing(Server(folder, "--http-ingest", *kinds.LITTLE_ROOM)) as node:
        disk = FaultyDisk(node)
        node.start()
        others: list[Fault] = [
            kinds.terminate,
            *kinds.CONNECTION_FAULTS,
            kinds.freeze_subscriber,
            disk.cut_power,
            disk.fail_writes,
            disk.fail_syncs,
            disk.fill_disk,
            disk.fail_syncs_then_cut_power,
        ]
        kills: list[Fault] = [kinds.kill, kinds.kill_while_keeping] * (options.kills // 2)
        run([node], kills + others * options.others, folder, options.seed)


def three_nodes(folder: Path, options: argparse.Namespace) -> None:
    with contextlib.ExitStack() as stack:
        cluster = Cluster(folder, stack)
        faults: list[Fault] = [
            kinds.terminate,
            *kinds.CONNECTION_FAULTS,
            *[kinds.kill_while_keeping] * 4,
            cluster.lose_node,
            cluster.freeze_node,
            cluster.lose_commit_answers,
            cluster.restart_database,
            cluster.crash_database,
            cluster.promote_standby,
        ]
        run(cluster.nodes, faults * options.others, folder, options.seed)


def run(nodes: list[Server], faults: list[Fault], folder: Path, seed: int) -> None:
    random.Random(seed).shuffle(faults)
    began = time.monotonic()
    report = run_trial(nodes, faults, folder, seed)
    print(f"{'fault':<26}{'count':>6}{'median pause':>15}{'longest':>10}")
    for name, count in sorted(Counter(fault.__name__ for fault in faults).items()):
        pauses = [pause for fault, pause in zip(faults, report.pauses) if fault.__name__ == name]
        print(f"{name:<26}{count:>6}{statistics.median(pauses):>13.2f} s{max(pauses):>8.2f} s")
    print(f"{report.faults_in_flight} of {len(faults)} began with readings unacknowledged.")
    events = ", ".join(f"{count} of kind {kind}" for kind, count in report.events.most_common())
    print(f"{report.readings} readings gave events, {events}, in {time.monotonic() - began:.0f} s.")
    print(f"{report.read_back} readings were read back as they were sent, and "
          f"{report.trimmed_streams} streams were trimmed.")
    print(f"Every subscriber's history equals the uninterrupted one (seed {seed}).\n", flush=True)


def main() -> None:
    sites = {"sqlite": one_node, "postgres": three_nodes}
    parser = argparse.ArgumentParser(prog="bench-faults.sh", description=__doc__)
    parser.add_argument("--store", choices=sites, help="default: both")
    parser.add_argument("--kills", type=int, default=200, help="of the one node; default: 200")
    parser.add_argument("--others", type=int, default=5, help="of each other fault; default: 5")
    parser.add_argument("--seed", type=int, default=1, help="default: 1")
    options = parser.parse_args()
    logging.getLogger("bms").setLevel(logging.ERROR)
    for store in [options.store] if options.store else sites:
        print(f"Faults on {store}, which take some minutes.", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            sites[store](Path(folder), options)


main()
