from bms.v1 import stream_pb2 as _stream_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Bucket(_message.Message):
    __slots__ = ["after_break", "coordinate_of_max", "coordinate_of_min", "count", "first_coordinate", "first_index", "index_of_max", "index_of_min", "last_coordinate", "last_index", "max", "mean", "min"]
    AFTER_BREAK_FIELD_NUMBER: _ClassVar[int]
    COORDINATE_OF_MAX_FIELD_NUMBER: _ClassVar[int]
    COORDINATE_OF_MIN_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    FIRST_COORDINATE_FIELD_NUMBER: _ClassVar[int]
    FIRST_INDEX_FIELD_NUMBER: _ClassVar[int]
    INDEX_OF_MAX_FIELD_NUMBER: _ClassVar[int]
    INDEX_OF_MIN_FIELD_NUMBER: _ClassVar[int]
    LAST_COORDINATE_FIELD_NUMBER: _ClassVar[int]
    LAST_INDEX_FIELD_NUMBER: _ClassVar[int]
    MAX_FIELD_NUMBER: _ClassVar[int]
    MEAN_FIELD_NUMBER: _ClassVar[int]
    MIN_FIELD_NUMBER: _ClassVar[int]
    after_break: bool
    coordinate_of_max: float
    coordinate_of_min: float
    count: int
    first_coordinate: float
    first_index: int
    index_of_max: int
    index_of_min: int
    last_coordinate: float
    last_index: int
    max: float
    mean: float
    min: float
    def __init__(self, first_index: _Optional[int] = ..., last_index: _Optional[int] = ..., count: _Optional[int] = ..., min: _Optional[float] = ..., mean: _Optional[float] = ..., max: _Optional[float] = ..., index_of_min: _Optional[int] = ..., index_of_max: _Optional[int] = ..., first_coordinate: _Optional[float] = ..., last_coordinate: _Optional[float] = ..., coordinate_of_min: _Optional[float] = ..., coordinate_of_max: _Optional[float] = ..., after_break: bool = ...) -> None: ...

class ListBucketsRequest(_message.Message):
    __slots__ = ["channel", "own_parts", "points", "range", "stream"]
    CHANNEL_FIELD_NUMBER: _ClassVar[int]
    OWN_PARTS_FIELD_NUMBER: _ClassVar[int]
    POINTS_FIELD_NUMBER: _ClassVar[int]
    RANGE_FIELD_NUMBER: _ClassVar[int]
    STREAM_FIELD_NUMBER: _ClassVar[int]
    channel: str
    own_parts: bool
    points: int
    range: ReadingRange
    stream: str
    def __init__(self, stream: _Optional[str] = ..., range: _Optional[_Union[ReadingRange, _Mapping]] = ..., points: _Optional[int] = ..., channel: _Optional[str] = ..., own_parts: bool = ...) -> None: ...

class ListBucketsResponse(_message.Message):
    __slots__ = ["axis", "buckets", "kept_from_index", "own_parts", "partly_gone", "unit"]
    AXIS_FIELD_NUMBER: _ClassVar[int]
    BUCKETS_FIELD_NUMBER: _ClassVar[int]
    KEPT_FROM_INDEX_FIELD_NUMBER: _ClassVar[int]
    OWN_PARTS_FIELD_NUMBER: _ClassVar[int]
    PARTLY_GONE_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    axis: _stream_pb2.Axis
    buckets: _containers.RepeatedCompositeFieldContainer[Bucket]
    kept_from_index: int
    own_parts: _containers.RepeatedCompositeFieldContainer[OwnPart]
    partly_gone: bool
    unit: str
    def __init__(self, buckets: _Optional[_Iterable[_Union[Bucket, _Mapping]]] = ..., partly_gone: bool = ..., kept_from_index: _Optional[int] = ..., axis: _Optional[_Union[_stream_pb2.Axis, str]] = ..., unit: _Optional[str] = ..., own_parts: _Optional[_Iterable[_Union[OwnPart, _Mapping]]] = ...) -> None: ...

class ListReadingsRequest(_message.Message):
    __slots__ = ["channel", "page_size", "range", "stream"]
    CHANNEL_FIELD_NUMBER: _ClassVar[int]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    RANGE_FIELD_NUMBER: _ClassVar[int]
    STREAM_FIELD_NUMBER: _ClassVar[int]
    channel: str
    page_size: int
    range: ReadingRange
    stream: str
    def __init__(self, stream: _Optional[str] = ..., range: _Optional[_Union[ReadingRange, _Mapping]] = ..., page_size: _Optional[int] = ..., channel: _Optional[str] = ...) -> None: ...

class ListReadingsResponse(_message.Message):
    __slots__ = ["axis", "channels", "first_index", "kept_from_index", "more", "next_index", "partly_gone", "positions", "times", "unit", "values"]
    AXIS_FIELD_NUMBER: _ClassVar[int]
    CHANNELS_FIELD_NUMBER: _ClassVar[int]
    FIRST_INDEX_FIELD_NUMBER: _ClassVar[int]
    KEPT_FROM_INDEX_FIELD_NUMBER: _ClassVar[int]
    MORE_FIELD_NUMBER: _ClassVar[int]
    NEXT_INDEX_FIELD_NUMBER: _ClassVar[int]
    PARTLY_GONE_FIELD_NUMBER: _ClassVar[int]
    POSITIONS_FIELD_NUMBER: _ClassVar[int]
    TIMES_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    axis: _stream_pb2.Axis
    channels: _containers.RepeatedScalarFieldContainer[str]
    first_index: int
    kept_from_index: int
    more: bool
    next_index: int
    partly_gone: bool
    positions: _containers.RepeatedScalarFieldContainer[float]
    times: _containers.RepeatedScalarFieldContainer[float]
    unit: str
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, first_index: _Optional[int] = ..., values: _Optional[_Iterable[float]] = ..., times: _Optional[_Iterable[float]] = ..., positions: _Optional[_Iterable[float]] = ..., more: bool = ..., next_index: _Optional[int] = ..., partly_gone: bool = ..., kept_from_index: _Optional[int] = ..., axis: _Optional[_Union[_stream_pb2.Axis, str]] = ..., unit: _Optional[str] = ..., channels: _Optional[_Iterable[str]] = ...) -> None: ...

class OwnPart(_message.Message):
    __slots__ = ["channel", "means", "noise_sd"]
    CHANNEL_FIELD_NUMBER: _ClassVar[int]
    MEANS_FIELD_NUMBER: _ClassVar[int]
    NOISE_SD_FIELD_NUMBER: _ClassVar[int]
    channel: str
    means: _containers.RepeatedScalarFieldContainer[float]
    noise_sd: float
    def __init__(self, channel: _Optional[str] = ..., noise_sd: _Optional[float] = ..., means: _Optional[_Iterable[float]] = ...) -> None: ...

class ReadingRange(_message.Message):
    __slots__ = ["from_index", "since", "to_index", "until"]
    FROM_INDEX_FIELD_NUMBER: _ClassVar[int]
    SINCE_FIELD_NUMBER: _ClassVar[int]
    TO_INDEX_FIELD_NUMBER: _ClassVar[int]
    UNTIL_FIELD_NUMBER: _ClassVar[int]
    from_index: int
    since: float
    to_index: int
    until: float
    def __init__(self, from_index: _Optional[int] = ..., to_index: _Optional[int] = ..., since: _Optional[float] = ..., until: _Optional[float] = ...) -> None: ...
