"""Faults that work on any store."""

import time
from pathlib import Path

from faults.trial import Trial
from support.system import DEADLINE

# So little room that nodes trim their readings as often as they pack them.
LITTLE_ROOM = ("--keep-readings", "256KiB")


def kill(trial: Trial) -> None:
    """SIGKILL. Now and then the next start is killed too, in the middle of its recovery."""
    node = trial.busy_node()
    node.kill()
    if trial.rng.random() < 0.1:
        node.launch()
        time.sleep(trial.rng.uniform(0, 0.05))
        node.kill()
    node.start()


def kill_while_keeping(trial: Trial) -> None:
    """SIGKILL, a moment after the thread that packs and trims readings has woken."""
    node = trial.busy_node()
    threads = Path(f"/proc/{node.process.pid}/task").iterdir()
    keeper = next(each for each in threads if (each / "comm").read_text() == "bms-keep\n")
    give_up_at = time.monotonic() + DEADLINE
    while (keeper / "stat").read_text().split()[2] == "S":
        assert time.monotonic() < give_up_at, "the keeper never woke"
        time.sleep(0.0002)
    time.sleep(trial.rng.choice([0.001, 0.005, 0.02, 0.05]) * trial.rng.random())
    node.restart()


def terminate(trial: Trial) -> None:
    node = trial.busy_node()
    assert node.stop() == 0, node.log()
    node.start()


def cut_connections(trial: Trial) -> None:
    for proxy in trial.proxies[trial.busy_node()]:
        proxy.cut()


def lose_answers(trial: Trial) -> None:
    """The server commits what it gets, but its acknowledgements and events never arrive."""
    proxies = trial.proxies[trial.busy_node()]
    for proxy in proxies:
        proxy.mute()
    time.sleep(trial.rng.uniform(0.01, 0.1))
    for proxy in proxies:
        proxy.cut()


def abandon_connections(trial: Trial) -> None:
    """Clients reconnect while the server still holds their old calls."""
    for proxy in trial.proxies[trial.busy_node()]:
        proxy.abandon()


CONNECTION_FAULTS = [cut_connections, lose_answers, abandon_connections]


def freeze_subscriber(trial: Trial) -> None:
    """Everything else has to go on while `bms watch` is stopped."""
    trial.watcher.freeze()
    trial.wait_for_progress([trial.follower])
    trial.watcher.thaw()
