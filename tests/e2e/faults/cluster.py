"""Three nodes on a PostgreSQL with a synchronous standby, and the faults that only they have."""

import contextlib
import signal
import time
from pathlib import Path

from faults.kinds import LITTLE_ROOM
from faults.postgres import Postgres, database_url
from faults.trial import Trial, wait_for_health
from support.proxy import Proxy
from support.server import Server


class Cluster:
    """Runs until `stack` closes. Its public methods are faults."""

    def __init__(self, folder: Path, stack: contextlib.ExitStack):
        servers = [stack.enter_context(contextlib.closing(Postgres())) for _ in range(2)]
        self._primary, self._standby = servers
        self._primary.create()
        self._standby.follow(self._primary)
        self._links = [stack.enter_context(contextlib.closing(Proxy(s.address))) for s in servers]
        flags = ("--http-ingest", "--database", database_url(*(x.address for x in self._links)))
        self.nodes = [
            stack.enter_context(contextlib.closing(Server(folder / name, *flags, *LITTLE_ROOM)))
            for name in ("node-1", "node-2", "node-3")
        ]
        for node in self.nodes:
            node.launch()
        for node in self.nodes:
            node.wait_until_listening()

    def lose_node(self, trial: Trial) -> None:
        """SIGKILL, and the node stays away until its clients are served by the others."""
        node = trial.busy_node()
        node.kill()
        trial.wait_for_progress()
        node.start()

    def freeze_node(self, trial: Trial) -> None:
        """SIGSTOP. Once its streams are taken over, the node goes on with what it was doing."""
        node = trial.busy_node()
        node.freeze()
        trial.wait_for_progress()
        node.thaw()

    def lose_commit_answers(self, trial: Trial) -> None:
        """The database commits, but no node learns of it."""
        for link in self._links:
            link.mute()
        time.sleep(trial.rng.uniform(0.02, 0.1))
        for link in self._links:
            link.cut()

    def restart_database(self, trial: Trial) -> None:
        self._stop_primary(signal.SIGINT)
        self._primary.start()
        self._wait_for_nodes(ready=True)

    def crash_database(self, trial: Trial) -> None:
        self._stop_primary(signal.SIGQUIT)
        self._primary.start()
        self._wait_for_nodes(ready=True)

    def promote_standby(self, trial: Trial) -> None:
        """The primary crashes for good. Later, a new standby takes its address."""
        self._stop_primary(signal.SIGQUIT)
        self._primary, self._standby = self._standby, self._primary
        self._primary.sql(
            "ALTER SYSTEM RESET synchronous_standby_names",
            "SELECT pg_reload_conf()",
            "SELECT pg_promote()",
        )
        self._wait_for_nodes(ready=True)
        trial.wait_for_progress()
        self._standby.follow(self._primary)

    def _stop_primary(self, how: signal.Signals) -> None:
        self._primary.stop(how)
        self._wait_for_nodes(ready=False)

    def _wait_for_nodes(self, ready: bool) -> None:
        for node in self.nodes:
            wait_for_health(node, ready)
