"""The API as methods."""

from __future__ import annotations

from typing import Any, Iterable, Iterator, Literal, Sequence

from google.protobuf.empty_pb2 import Empty
from google.protobuf.message import Message
from numpy.typing import ArrayLike

from bms._convert import (
    VALUES_PER_MESSAGE,
    Floats,
    enum_number,
    floats,
    is_pandas,
    series,
    shift_options,
)
from bms._endpoint import Endpoint, FilePath
from bms._link import Link, M, check_channels
from bms._readings import Readings, join_pages, reading_range, time_bounds
from bms._rows import channel_names, channels_of, read_values
from bms._subscriber import Subscriber
from bms._times import seconds
from bms._upload import upload
from bms._writer import Writer
from bms.v1 import analysis_pb2, calibration_pb2, event_pb2, reading_pb2, stream_pb2
from bms.v1.analysis_pb2 import ClassifyOptions, ClassifyResponse, DetectResponse, Prior
from bms.v1.calibration_pb2 import Calibration
from bms.v1.event_pb2 import Event
from bms.v1.reading_pb2 import ListBucketsResponse, ListReadingsResponse
from bms.v1.stream_pb2 import Stream

ProfileName = Literal["robust", "paper"]
KindName = Literal["change", "warning", "retraction", "drift", "noise", "all"]


class Client:
    """Talks to bmsd. It is thread-safe and holds no connection, so it needs no closing.

    `server` is HOST:PORT, or several as a list or with commas. `retry_for` is how many
    seconds the service may be away: by default 5, and for ever once a writer or subscriber
    has connected. A setting that is not given comes from the environment, as for the
    command line: tls_ca from BMS_TLS_CA, and so on.

    A refusal raises bms.Error. Results are the API's messages, which proto/ documents.
    """

    def __init__(
        self,
        server: str | Sequence[str] | None = None,
        *,
        token: str | None = None,
        token_file: FilePath | None = None,
        tls: bool | None = None,
        tls_ca: FilePath | None = None,
        tls_cert: FilePath | None = None,
        tls_key: FilePath | None = None,
        tls_server_name: str | None = None,
        insecure: bool | None = None,
        retry_for: float | None = None,
    ):
        self._endpoint = Endpoint(
            server=server,
            token=token,
            token_file=token_file,
            tls=tls,
            tls_ca=tls_ca,
            tls_cert=tls_cert,
            tls_key=tls_key,
            tls_server_name=tls_server_name,
            insecure=insecure,
            retry_for=retry_for,
        )

    # Analyses.

    def detect(
        self,
        values: ArrayLike,
        *,
        profile: ProfileName = "robust",
        window: int = 0,
        prior: Prior | None = None,
        change_count: int | None = None,
        min_shift: float | str | None = None,
        times: Any = None,
        positions: ArrayLike | None = None,
        kinds: KindName | Iterable[KindName] = (),
        together: bool = False,
        channels: Sequence[str] | None = None,
    ) -> DetectResponse:
        """Finds the changes in a finished series. NaN and None mark missing readings.

        With `times` or `positions`, one for each reading, the boundaries are in those.
        `min_shift` is in the readings' units, or a percentage such as "2%". With `kinds`,
        such as "all", the result's `events` has those, drifts and changes of noise among them.
        `together` judges the columns of a frame or a table as the channels of one instrument. So
        does `channels`, which chooses a frame's columns, or names a table's.
        """
        names = channels_of(values, together, channels)
        options = analysis_pb2.DetectOptions(
            profile=_profile(profile),
            window=window,
            prior=prior,
            change_count=change_count,
            channels=names,
            **shift_options(min_shift),
        )
        head = analysis_pb2.DetectRequest(options=options, kinds=_kinds(kinds))
        array = read_values(values, names)
        along = _coordinates(times, positions, len(array))
        found = upload(self._endpoint, "Detect", [(head, array)], DetectResponse, along)
        check_channels(names, found.channels)
        return found

    def classify(
        self,
        rows: ArrayLike,
        *,
        channels: Sequence[str] | None = None,
        recursive: bool = False,
        training_draws: int = 0,
        importance_draws: int = 0,
        seed: int = 0,
        keep_spikes: bool = False,
    ) -> ClassifyResponse:
        """Says whether the level, the noise or both changed. Each column is a channel.

        Rows with a spike are left out, unless `keep_spikes`.
        """
        table = floats(rows)
        if table.ndim not in (1, 2):
            raise ValueError(f"rows has the shape {table.shape}: give a column or a table")
        width = table.shape[1] if table.ndim == 2 else 1
        if channels is None and is_pandas(rows, "DataFrame"):
            channels = channel_names(getattr(rows, "columns"))
        elif channels is None:
            channels = [f"column {i}" for i in range(width)]
        if len(channels) != width:
            raise ValueError(f"there are {width} columns but {len(channels)} channels")
        options = ClassifyOptions(
            training_draws=training_draws,
            importance_draws=importance_draws,
            seed=seed,
            recursive=recursive,
            keep_spikes=keep_spikes,
        )
        head = analysis_pb2.ClassifyRequest(options=options, channels=channels)
        return upload(self._endpoint, "Classify", [(head, table.ravel())], ClassifyResponse)

    def classify_event(
        self,
        cursor: int,
        *,
        training_draws: int = 0,
        importance_draws: int = 0,
        seed: int = 0,
        keep_spikes: bool = False,
    ) -> ClassifyResponse:
        """Classifies a stored event from the readings kept around it."""
        options = ClassifyOptions(
            training_draws=training_draws,
            importance_draws=importance_draws,
            seed=seed,
            keep_spikes=keep_spikes,
        )
        request = analysis_pb2.ClassifyEventRequest(cursor=cursor, options=options)
        return self._call("ClassifyEvent", request, ClassifyResponse)

    # Calibrations.

    def calibrate(
        self,
        name: str,
        *training: ArrayLike,
        profile: ProfileName = "robust",
        window: int = 0,
        prior: Prior | None = None,
        change_count: int | None = None,
        min_shift: float | str | None = None,
        false_alarms_per_million: float | None = None,
        together: bool = False,
        channels: Sequence[str] | None = None,
    ) -> Calibration:
        """Makes and stores a calibration from one training series or several.

        `together` and `channels` are as for detect.
        """
        if not training:
            raise ValueError("give at least one training series")
        names = channels_of(training[0], together, channels)
        options = calibration_pb2.CalibrationOptions(
            profile=_profile(profile),
            window=window,
            prior=prior,
            change_count=change_count,
            false_alarms_per_million=false_alarms_per_million,
            channels=names,
            **shift_options(min_shift),
        )
        first, *others = (read_values(values, names, "training") for values in training)
        request = calibration_pb2.CreateCalibrationRequest
        parts = [(request(name=name, options=options), first)]
        parts += [(request(new_series=True), values) for values in others]
        made = upload(self._endpoint, "CreateCalibration", parts, Calibration)
        check_channels(names, made.channels)
        return made

    def import_calibration(self, name: str, text: str | Any) -> Calibration:
        """Stores a calibration that was made elsewhere, or the text of its file."""
        file = getattr(text, "file", text)
        request = calibration_pb2.ImportCalibrationRequest(name=name, file=file)
        return self._call("ImportCalibration", request, Calibration)

    def get_calibration(self, name: str) -> Calibration:
        request = calibration_pb2.GetCalibrationRequest(name=name)
        return self._call("GetCalibration", request, Calibration)

    def list_calibrations(self) -> list[Calibration]:
        request = calibration_pb2.ListCalibrationsRequest()
        pages = self._pages("ListCalibrations", request, calibration_pb2.ListCalibrationsResponse)
        return [calibration for page in pages for calibration in page.calibrations]

    def delete_calibration(self, name: str) -> None:
        self._call("DeleteCalibration", calibration_pb2.DeleteCalibrationRequest(name=name), Empty)

    # Streams.

    def writer(
        self,
        stream: str,
        calibration: str = "",
        *,
        learn: bool = False,
        batch_size: int = 4096,
        buffer_size: int = 1_000_000,
        unit: str = "",
        min_shift: float | str | None = None,
        after_clock_change: bool = False,
        channels: Sequence[str] | None = None,
    ) -> Writer:
        """Takes a stream from any earlier writer. With a calibration, creates it if absent.

        With `learn` instead, the new stream learns the noise from its own first readings, and
        may have a `min_shift`. A `unit`, such as "nA", replaces the stream's.
        `after_clock_change` lets times fall, as when the instrument's clock is set back.
        write() blocks while `buffer_size` readings or more await their acknowledgement.

        `channels` names those of a new stream that learns. Any other has its own or its
        calibration's, which they must then equal. The two sizes count cells.
        """
        opening = stream_pb2.IngestOpen(
            stream=stream, calibration=calibration, learn=learn, unit=unit,
            channels=channel_names(channels), **shift_options(min_shift),
        )
        return Writer(self._endpoint, opening, batch_size, buffer_size, after_clock_change)

    def create_stream(
        self,
        name: str,
        calibration: str = "",
        *,
        learn: bool = False,
        unit: str = "",
        min_shift: float | str | None = None,
        channels: Sequence[str] | None = None,
    ) -> Stream:
        """Give a calibration, or `learn` to take the noise from the stream's first readings.

        A stream that learns may have a `min_shift`, in the readings' units or such as "2%",
        and `channels`, the names of those that are judged together.
        """
        request = stream_pb2.CreateStreamRequest(
            name=name, calibration=calibration, learn=learn, unit=unit,
            channels=channel_names(channels), **shift_options(min_shift),
        )
        created = self._call("CreateStream", request, Stream)
        check_channels(request.channels, created.channels)
        return created

    def get_stream(self, name: str) -> Stream:
        return self._call("GetStream", stream_pb2.GetStreamRequest(name=name), Stream)

    def list_streams(self, prefix: str = "") -> list[Stream]:
        request = stream_pb2.ListStreamsRequest(prefix=prefix)
        pages = self._pages("ListStreams", request, stream_pb2.ListStreamsResponse)
        return [stream for page in pages for stream in page.streams]

    def switch_calibration(self, stream: str, calibration: str) -> Stream:
        request = stream_pb2.SwitchCalibrationRequest(name=stream, calibration=calibration)
        return self._call("SwitchCalibration", request, Stream)

    def close_stream(self, name: str) -> Stream:
        """Settles what is left of a stream. It then takes no more readings."""
        return self._call("CloseStream", stream_pb2.CloseStreamRequest(name=name), Stream)

    def delete_stream(self, name: str) -> None:
        """Deletes a stream with its readings and events."""
        self._call("DeleteStream", stream_pb2.DeleteStreamRequest(name=name), Empty)

    # Readings.

    def list_readings(
        self,
        stream: str,
        *,
        since: Any = None,
        until: Any = None,
        from_index: int | None = None,
        to_index: int | None = None,
        channel: str = "",
    ) -> Readings:
        """The stream's kept readings in a range, which includes its start and not its end.

        `since` and `until` are times of any type, or positions if the stream has those. A
        stream with channels gives whole rows, or only the readings of the `channel` named.
        """
        if to_index is None:  # Or a fast stream would never come to an end.
            to_index = max(self.get_stream(stream).next_index, from_index or 0)
        request = reading_pb2.ListReadingsRequest(
            stream=stream,
            range=reading_range(since, until, from_index, to_index),
            page_size=VALUES_PER_MESSAGE,
            channel=channel,
        )

        def pages() -> Iterator[ListReadingsResponse]:
            while True:
                page = self._call("ListReadings", request, ListReadingsResponse)
                yield page
                if not page.more:
                    return
                request.range.from_index = page.next_index

        return join_pages(pages())

    def list_buckets(
        self,
        stream: str,
        points: int,
        *,
        since: Any = None,
        until: Any = None,
        from_index: int | None = None,
        to_index: int | None = None,
        channel: str = "",
        own_parts: bool = False,
    ) -> ListBucketsResponse:
        """The same readings in at most `points` buckets of least, mean and greatest, for a plot.

        Of a stream with channels they sum up the `channel` named, or else the common part, to
        which `own_parts` adds each channel's own.
        """
        request = reading_pb2.ListBucketsRequest(
            stream=stream, range=reading_range(since, until, from_index, to_index), points=points,
            channel=channel, own_parts=own_parts,
        )
        return self._call("ListBuckets", request, ListBucketsResponse)

    # Events.

    def subscribe(
        self,
        stream: str | None = None,
        *,
        prefix: str | None = None,
        kinds: KindName | Iterable[KindName] = (),
        after_cursor: int | None = None,
        from_start: bool = False,
        follow: bool = True,
        since: Any = None,
        until: Any = None,
    ) -> Subscriber:
        """Yields events from now on, from after a cursor, or from the oldest retained.

        Without `follow`, it ends once the events so far have been yielded. Without `kinds`
        they are changes, warnings and retractions; "all" adds drift and noise. `since` and
        `until` leave out events by the time of their reading, and `since` implies `from_start`.
        """
        if from_start and after_cursor is not None:
            raise ValueError("give after_cursor or from_start, not both")
        request = event_pb2.SubscribeRequest(
            filter=_filter(stream, prefix, kinds, since, until),
            after_cursor=after_cursor,
            stop_at_end=not follow,
        )
        if from_start or (since is not None and after_cursor is None):
            request.from_start = True
        return Subscriber(self._endpoint, request)

    def get_event(self, cursor: int) -> Event:
        return self._call("GetEvent", event_pb2.GetEventRequest(cursor=cursor), Event)

    def list_events(
        self,
        stream: str | None = None,
        *,
        prefix: str | None = None,
        kinds: KindName | Iterable[KindName] = (),
        newest_first: bool = False,
        since: Any = None,
        until: Any = None,
    ) -> Iterator[Event]:
        """Yields the stored events, fetching a page at a time."""
        request = event_pb2.ListEventsRequest(
            filter=_filter(stream, prefix, kinds, since, until), newest_first=newest_first
        )
        pages = self._pages("ListEvents", request, event_pb2.ListEventsResponse)
        return (event for page in pages for event in page.events)

    def _call(self, method: str, request: Message, result: type[M]) -> M:
        return list(Link(self._endpoint).responses(method, lambda: iter([request]), result))[-1]

    def _pages(self, method: str, request: Any, result: type[M]) -> Iterator[M]:
        while True:
            page: Any = self._call(method, request, result)
            yield page
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token


def _coordinates(times: Any, positions: ArrayLike | None, count: int) -> Floats | None:
    if times is not None and positions is not None:
        raise ValueError("give times or positions, not both")
    if times is not None:
        name, along = "times", seconds(times)
    elif positions is not None:
        name, along = "positions", series(positions, "positions")
    else:
        return None
    if len(along) != count:
        raise ValueError(f"there are {count} values but {len(along)} {name}")
    return along


def _profile(name: str) -> Any:
    return enum_number(analysis_pb2.Profile, "PROFILE", name)


def _kinds(kinds: str | Iterable[str]) -> Any:
    names = [kinds] if isinstance(kinds, str) else list(kinds)
    numbers = [
        enum_number(event_pb2.EventKind, "EVENT_KIND", name) for name in names if name != "all"
    ]
    if "all" in names:
        return [number for number in event_pb2.EventKind.values() if number]
    return numbers


def _filter(
    stream: str | None, prefix: str | None, kinds: str | Iterable[str], since: Any, until: Any
) -> event_pb2.EventFilter:
    if stream is not None and prefix is not None:
        raise ValueError("give stream or prefix, not both")
    return event_pb2.EventFilter(
        stream=stream, prefix=prefix, kinds=_kinds(kinds), **time_bounds(since, until)
    )
