from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

CHANNEL_FAULT_LEVEL: ChannelFault
CHANNEL_FAULT_MISSING: ChannelFault
CHANNEL_FAULT_NOISE: ChannelFault
CHANNEL_FAULT_STUCK: ChannelFault
CHANNEL_FAULT_UNSPECIFIED: ChannelFault
DESCRIPTOR: _descriptor.FileDescriptor
EVENT_KIND_CHANGE: EventKind
EVENT_KIND_DRIFT: EventKind
EVENT_KIND_NOISE: EventKind
EVENT_KIND_RETRACTION: EventKind
EVENT_KIND_UNSPECIFIED: EventKind
EVENT_KIND_WARNING: EventKind

class Event(_message.Message):
    __slots__ = ["boundary", "boundary_high", "boundary_low", "calibration", "channels", "common", "coordinate_slope", "correlation_after", "correlation_before", "create_time", "cursor", "detected_at_index", "excerpt", "index", "index_high", "index_low", "kind", "level_after", "level_before", "log_c", "log_r", "noise_after", "noise_before", "position", "shift", "slope", "stream", "time", "unit", "warning_index"]
    BOUNDARY_FIELD_NUMBER: _ClassVar[int]
    BOUNDARY_HIGH_FIELD_NUMBER: _ClassVar[int]
    BOUNDARY_LOW_FIELD_NUMBER: _ClassVar[int]
    CALIBRATION_FIELD_NUMBER: _ClassVar[int]
    CHANNELS_FIELD_NUMBER: _ClassVar[int]
    COMMON_FIELD_NUMBER: _ClassVar[int]
    COORDINATE_SLOPE_FIELD_NUMBER: _ClassVar[int]
    CORRELATION_AFTER_FIELD_NUMBER: _ClassVar[int]
    CORRELATION_BEFORE_FIELD_NUMBER: _ClassVar[int]
    CREATE_TIME_FIELD_NUMBER: _ClassVar[int]
    CURSOR_FIELD_NUMBER: _ClassVar[int]
    DETECTED_AT_INDEX_FIELD_NUMBER: _ClassVar[int]
    EXCERPT_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    INDEX_HIGH_FIELD_NUMBER: _ClassVar[int]
    INDEX_LOW_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    LEVEL_AFTER_FIELD_NUMBER: _ClassVar[int]
    LEVEL_BEFORE_FIELD_NUMBER: _ClassVar[int]
    LOG_C_FIELD_NUMBER: _ClassVar[int]
    LOG_R_FIELD_NUMBER: _ClassVar[int]
    NOISE_AFTER_FIELD_NUMBER: _ClassVar[int]
    NOISE_BEFORE_FIELD_NUMBER: _ClassVar[int]
    POSITION_FIELD_NUMBER: _ClassVar[int]
    SHIFT_FIELD_NUMBER: _ClassVar[int]
    SLOPE_FIELD_NUMBER: _ClassVar[int]
    STREAM_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    WARNING_INDEX_FIELD_NUMBER: _ClassVar[int]
    boundary: float
    boundary_high: float
    boundary_low: float
    calibration: str
    channels: _containers.RepeatedCompositeFieldContainer[NamedChannel]
    common: bool
    coordinate_slope: float
    correlation_after: float
    correlation_before: float
    create_time: _timestamp_pb2.Timestamp
    cursor: int
    detected_at_index: int
    excerpt: Excerpt
    index: int
    index_high: int
    index_low: int
    kind: EventKind
    level_after: float
    level_before: float
    log_c: float
    log_r: float
    noise_after: float
    noise_before: float
    position: float
    shift: float
    slope: float
    stream: str
    time: float
    unit: str
    warning_index: int
    def __init__(self, cursor: _Optional[int] = ..., stream: _Optional[str] = ..., kind: _Optional[_Union[EventKind, str]] = ..., index: _Optional[int] = ..., index_low: _Optional[int] = ..., index_high: _Optional[int] = ..., detected_at_index: _Optional[int] = ..., time: _Optional[float] = ..., position: _Optional[float] = ..., level_before: _Optional[float] = ..., level_after: _Optional[float] = ..., shift: _Optional[float] = ..., log_r: _Optional[float] = ..., log_c: _Optional[float] = ..., calibration: _Optional[str] = ..., warning_index: _Optional[int] = ..., excerpt: _Optional[_Union[Excerpt, _Mapping]] = ..., create_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ..., boundary: _Optional[float] = ..., boundary_low: _Optional[float] = ..., boundary_high: _Optional[float] = ..., slope: _Optional[float] = ..., coordinate_slope: _Optional[float] = ..., noise_before: _Optional[float] = ..., noise_after: _Optional[float] = ..., correlation_before: _Optional[float] = ..., correlation_after: _Optional[float] = ..., unit: _Optional[str] = ..., common: bool = ..., channels: _Optional[_Iterable[_Union[NamedChannel, _Mapping]]] = ...) -> None: ...

class EventFilter(_message.Message):
    __slots__ = ["from_index", "kinds", "prefix", "since", "stream", "to_index", "until"]
    FROM_INDEX_FIELD_NUMBER: _ClassVar[int]
    KINDS_FIELD_NUMBER: _ClassVar[int]
    PREFIX_FIELD_NUMBER: _ClassVar[int]
    SINCE_FIELD_NUMBER: _ClassVar[int]
    STREAM_FIELD_NUMBER: _ClassVar[int]
    TO_INDEX_FIELD_NUMBER: _ClassVar[int]
    UNTIL_FIELD_NUMBER: _ClassVar[int]
    from_index: int
    kinds: _containers.RepeatedScalarFieldContainer[EventKind]
    prefix: str
    since: float
    stream: str
    to_index: int
    until: float
    def __init__(self, stream: _Optional[str] = ..., prefix: _Optional[str] = ..., kinds: _Optional[_Iterable[_Union[EventKind, str]]] = ..., since: _Optional[float] = ..., until: _Optional[float] = ..., from_index: _Optional[int] = ..., to_index: _Optional[int] = ...) -> None: ...

class Excerpt(_message.Message):
    __slots__ = ["coordinates", "indices", "values"]
    COORDINATES_FIELD_NUMBER: _ClassVar[int]
    INDICES_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    coordinates: _containers.RepeatedScalarFieldContainer[float]
    indices: _containers.RepeatedScalarFieldContainer[int]
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, indices: _Optional[_Iterable[int]] = ..., values: _Optional[_Iterable[float]] = ..., coordinates: _Optional[_Iterable[float]] = ...) -> None: ...

class GetEventRequest(_message.Message):
    __slots__ = ["cursor"]
    CURSOR_FIELD_NUMBER: _ClassVar[int]
    cursor: int
    def __init__(self, cursor: _Optional[int] = ...) -> None: ...

class ListEventsRequest(_message.Message):
    __slots__ = ["filter", "newest_first", "page_size", "page_token"]
    FILTER_FIELD_NUMBER: _ClassVar[int]
    NEWEST_FIRST_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    filter: EventFilter
    newest_first: bool
    page_size: int
    page_token: str
    def __init__(self, filter: _Optional[_Union[EventFilter, _Mapping]] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., newest_first: bool = ...) -> None: ...

class ListEventsResponse(_message.Message):
    __slots__ = ["events", "next_page_token"]
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    events: _containers.RepeatedCompositeFieldContainer[Event]
    next_page_token: str
    def __init__(self, events: _Optional[_Iterable[_Union[Event, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class NamedChannel(_message.Message):
    __slots__ = ["fault", "name", "shift"]
    FAULT_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SHIFT_FIELD_NUMBER: _ClassVar[int]
    fault: ChannelFault
    name: str
    shift: float
    def __init__(self, name: _Optional[str] = ..., shift: _Optional[float] = ..., fault: _Optional[_Union[ChannelFault, str]] = ...) -> None: ...

class SubscribeRequest(_message.Message):
    __slots__ = ["after_cursor", "filter", "from_start", "stop_at_end"]
    AFTER_CURSOR_FIELD_NUMBER: _ClassVar[int]
    FILTER_FIELD_NUMBER: _ClassVar[int]
    FROM_START_FIELD_NUMBER: _ClassVar[int]
    STOP_AT_END_FIELD_NUMBER: _ClassVar[int]
    after_cursor: int
    filter: EventFilter
    from_start: bool
    stop_at_end: bool
    def __init__(self, filter: _Optional[_Union[EventFilter, _Mapping]] = ..., after_cursor: _Optional[int] = ..., from_start: bool = ..., stop_at_end: bool = ...) -> None: ...

class SubscribeResponse(_message.Message):
    __slots__ = ["cursor", "events"]
    CURSOR_FIELD_NUMBER: _ClassVar[int]
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    cursor: int
    events: _containers.RepeatedCompositeFieldContainer[Event]
    def __init__(self, events: _Optional[_Iterable[_Union[Event, _Mapping]]] = ..., cursor: _Optional[int] = ...) -> None: ...

class EventKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class ChannelFault(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
