"""Reads kept readings back, while the faults go on and after them."""

import random

import bms
import numpy as np

from faults.actor import Actor
from faults.readings import times
from faults.writers import Writer

_SAMPLE = 3000


class KeptChecker(Actor):
    """Whatever a stream says that it keeps must come back as it was sent, bit for bit."""

    def __init__(self, addresses: list[str], writers: list[Writer], seed: int):
        super().__init__("checker of kept readings", addresses)
        self._writers = writers
        self._rng = random.Random(seed)
        self.checked = 0
        self.trimmed = 0  # The streams that have given up readings, as of check_all.

    def run(self) -> None:
        """Most faults meet the newest readings, or the oldest."""
        while not self.finishing.wait(0.05):
            writer = self._rng.choice(self._writers)
            stream = self.client.get_stream(writer.name)
            first, end = stream.kept_from_index, stream.next_index
            start = self._rng.choice([first, end - _SAMPLE, self._rng.randint(first, end)])
            self._check(writer, max(start, 0), min(start + _SAMPLE, end))

    def check_all(self) -> None:
        """Once the writers have finished."""
        for writer in self._writers:
            self._check(writer, 0, writer.produced)
            summed = self.client.list_buckets(writer.name, 5)
            first = summed.buckets[0].first_index
            values = writer.values(first, writer.produced)
            present = ~np.isnan(values).reshape(len(values), -1).all(axis=1)
            assert sum(b.count for b in summed.buckets) == np.count_nonzero(present)
            if values.ndim == 1:  # The buckets of rows are those of their common part.
                assert max(b.max for b in summed.buckets) == np.nanmax(values)
            self.trimmed += summed.partly_gone

    def _check(self, writer: Writer, start: int, end: int) -> None:
        got = self.client.list_readings(writer.name, from_index=start, to_index=end)
        # Trimming may overtake a reader, but nothing that is still kept may be lacking.
        kept_from = min(max(start, self.client.get_stream(writer.name).kept_from_index), end)
        where = f"{writer.name} from {start} to {end}"
        assert np.array_equal(got.indices[got.indices >= kept_from], range(kept_from, end)), where
        assert got.partly_gone or len(got) == end - start, f"{where}: a loss was not told"
        _expect_as_sent(writer, got, start, end)
        self.checked += len(got)


def _expect_as_sent(writer: Writer, got: bms.Readings, start: int, end: int) -> None:
    places = got.indices - start
    assert got.values.tobytes() == writer.values(start, end)[places].tobytes(), writer.name
    if writer.timed and len(got):
        assert got.times is not None and np.array_equal(got.times, times(start, end)[places])
