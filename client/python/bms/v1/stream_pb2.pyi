from bms.v1 import event_pb2 as _event_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

AXIS_INDEX: Axis
AXIS_POSITION: Axis
AXIS_TIME: Axis
AXIS_UNSPECIFIED: Axis
DESCRIPTOR: _descriptor.FileDescriptor
SENSOR_STATE_LIVE: SensorState
SENSOR_STATE_NEVER_BEGAN: SensorState
SENSOR_STATE_ONLY_MISSING: SensorState
SENSOR_STATE_STUCK: SensorState
SENSOR_STATE_UNSPECIFIED: SensorState

class CloseStreamRequest(_message.Message):
    __slots__ = ["name"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class CreateStreamRequest(_message.Message):
    __slots__ = ["calibration", "channels", "learn", "min_shift", "min_shift_percent", "name", "unit"]
    CALIBRATION_FIELD_NUMBER: _ClassVar[int]
    CHANNELS_FIELD_NUMBER: _ClassVar[int]
    LEARN_FIELD_NUMBER: _ClassVar[int]
    MIN_SHIFT_FIELD_NUMBER: _ClassVar[int]
    MIN_SHIFT_PERCENT_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    calibration: str
    channels: _containers.RepeatedScalarFieldContainer[str]
    learn: bool
    min_shift: float
    min_shift_percent: float
    name: str
    unit: str
    def __init__(self, name: _Optional[str] = ..., calibration: _Optional[str] = ..., learn: bool = ..., unit: _Optional[str] = ..., min_shift: _Optional[float] = ..., min_shift_percent: _Optional[float] = ..., channels: _Optional[_Iterable[str]] = ...) -> None: ...

class DeleteStreamRequest(_message.Message):
    __slots__ = ["name"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class GetStreamRequest(_message.Message):
    __slots__ = ["name"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class IngestOpen(_message.Message):
    __slots__ = ["calibration", "channels", "learn", "min_shift", "min_shift_percent", "resume", "stream", "unit", "writer_id"]
    CALIBRATION_FIELD_NUMBER: _ClassVar[int]
    CHANNELS_FIELD_NUMBER: _ClassVar[int]
    LEARN_FIELD_NUMBER: _ClassVar[int]
    MIN_SHIFT_FIELD_NUMBER: _ClassVar[int]
    MIN_SHIFT_PERCENT_FIELD_NUMBER: _ClassVar[int]
    RESUME_FIELD_NUMBER: _ClassVar[int]
    STREAM_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    WRITER_ID_FIELD_NUMBER: _ClassVar[int]
    calibration: str
    channels: _containers.RepeatedScalarFieldContainer[str]
    learn: bool
    min_shift: float
    min_shift_percent: float
    resume: bool
    stream: str
    unit: str
    writer_id: str
    def __init__(self, stream: _Optional[str] = ..., calibration: _Optional[str] = ..., writer_id: _Optional[str] = ..., resume: bool = ..., learn: bool = ..., unit: _Optional[str] = ..., min_shift: _Optional[float] = ..., min_shift_percent: _Optional[float] = ..., channels: _Optional[_Iterable[str]] = ...) -> None: ...

class IngestRequest(_message.Message):
    __slots__ = ["batch", "open"]
    BATCH_FIELD_NUMBER: _ClassVar[int]
    OPEN_FIELD_NUMBER: _ClassVar[int]
    batch: ReadingBatch
    open: IngestOpen
    def __init__(self, open: _Optional[_Union[IngestOpen, _Mapping]] = ..., batch: _Optional[_Union[ReadingBatch, _Mapping]] = ...) -> None: ...

class IngestResponse(_message.Message):
    __slots__ = ["learning", "next_index", "overlap_count", "stream"]
    LEARNING_FIELD_NUMBER: _ClassVar[int]
    NEXT_INDEX_FIELD_NUMBER: _ClassVar[int]
    OVERLAP_COUNT_FIELD_NUMBER: _ClassVar[int]
    STREAM_FIELD_NUMBER: _ClassVar[int]
    learning: bool
    next_index: int
    overlap_count: int
    stream: Stream
    def __init__(self, next_index: _Optional[int] = ..., overlap_count: _Optional[int] = ..., stream: _Optional[_Union[Stream, _Mapping]] = ..., learning: bool = ...) -> None: ...

class ListStreamsRequest(_message.Message):
    __slots__ = ["page_size", "page_token", "prefix"]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    PREFIX_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    prefix: str
    def __init__(self, prefix: _Optional[str] = ..., page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListStreamsResponse(_message.Message):
    __slots__ = ["next_page_token", "streams"]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    STREAMS_FIELD_NUMBER: _ClassVar[int]
    next_page_token: str
    streams: _containers.RepeatedCompositeFieldContainer[Stream]
    def __init__(self, streams: _Optional[_Iterable[_Union[Stream, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class ReadingBatch(_message.Message):
    __slots__ = ["after_clock_change", "after_gap", "first_index", "positions", "times", "values", "width"]
    AFTER_CLOCK_CHANGE_FIELD_NUMBER: _ClassVar[int]
    AFTER_GAP_FIELD_NUMBER: _ClassVar[int]
    FIRST_INDEX_FIELD_NUMBER: _ClassVar[int]
    POSITIONS_FIELD_NUMBER: _ClassVar[int]
    TIMES_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    WIDTH_FIELD_NUMBER: _ClassVar[int]
    after_clock_change: bool
    after_gap: bool
    first_index: int
    positions: _containers.RepeatedScalarFieldContainer[float]
    times: _containers.RepeatedScalarFieldContainer[float]
    values: _containers.RepeatedScalarFieldContainer[float]
    width: int
    def __init__(self, first_index: _Optional[int] = ..., values: _Optional[_Iterable[float]] = ..., times: _Optional[_Iterable[float]] = ..., positions: _Optional[_Iterable[float]] = ..., after_gap: bool = ..., after_clock_change: bool = ..., width: _Optional[int] = ...) -> None: ...

class Stream(_message.Message):
    __slots__ = ["axis", "calibration", "calibration_index", "calibration_stale", "change_count", "channels", "closed", "correlation", "create_time", "epoch", "error_code", "faults", "kept_from_coordinate", "kept_from_index", "last_coordinate", "last_reading_time", "last_value_time", "learning", "level", "min_shift", "min_shift_percent", "missing_count", "name", "next_index", "noise_ratio", "noise_sd", "open_warning_index", "repeats", "score", "sensor_state", "slope", "spike_count", "unit", "values_crc32"]
    AXIS_FIELD_NUMBER: _ClassVar[int]
    CALIBRATION_FIELD_NUMBER: _ClassVar[int]
    CALIBRATION_INDEX_FIELD_NUMBER: _ClassVar[int]
    CALIBRATION_STALE_FIELD_NUMBER: _ClassVar[int]
    CHANGE_COUNT_FIELD_NUMBER: _ClassVar[int]
    CHANNELS_FIELD_NUMBER: _ClassVar[int]
    CLOSED_FIELD_NUMBER: _ClassVar[int]
    CORRELATION_FIELD_NUMBER: _ClassVar[int]
    CREATE_TIME_FIELD_NUMBER: _ClassVar[int]
    EPOCH_FIELD_NUMBER: _ClassVar[int]
    ERROR_CODE_FIELD_NUMBER: _ClassVar[int]
    FAULTS_FIELD_NUMBER: _ClassVar[int]
    KEPT_FROM_COORDINATE_FIELD_NUMBER: _ClassVar[int]
    KEPT_FROM_INDEX_FIELD_NUMBER: _ClassVar[int]
    LAST_COORDINATE_FIELD_NUMBER: _ClassVar[int]
    LAST_READING_TIME_FIELD_NUMBER: _ClassVar[int]
    LAST_VALUE_TIME_FIELD_NUMBER: _ClassVar[int]
    LEARNING_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    MIN_SHIFT_FIELD_NUMBER: _ClassVar[int]
    MIN_SHIFT_PERCENT_FIELD_NUMBER: _ClassVar[int]
    MISSING_COUNT_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    NEXT_INDEX_FIELD_NUMBER: _ClassVar[int]
    NOISE_RATIO_FIELD_NUMBER: _ClassVar[int]
    NOISE_SD_FIELD_NUMBER: _ClassVar[int]
    OPEN_WARNING_INDEX_FIELD_NUMBER: _ClassVar[int]
    REPEATS_FIELD_NUMBER: _ClassVar[int]
    SCORE_FIELD_NUMBER: _ClassVar[int]
    SENSOR_STATE_FIELD_NUMBER: _ClassVar[int]
    SLOPE_FIELD_NUMBER: _ClassVar[int]
    SPIKE_COUNT_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    VALUES_CRC32_FIELD_NUMBER: _ClassVar[int]
    axis: Axis
    calibration: str
    calibration_index: int
    calibration_stale: bool
    change_count: int
    channels: _containers.RepeatedScalarFieldContainer[str]
    closed: bool
    correlation: float
    create_time: _timestamp_pb2.Timestamp
    epoch: int
    error_code: float
    faults: _containers.RepeatedCompositeFieldContainer[_event_pb2.NamedChannel]
    kept_from_coordinate: float
    kept_from_index: int
    last_coordinate: float
    last_reading_time: _timestamp_pb2.Timestamp
    last_value_time: _timestamp_pb2.Timestamp
    learning: bool
    level: float
    min_shift: float
    min_shift_percent: float
    missing_count: int
    name: str
    next_index: int
    noise_ratio: float
    noise_sd: float
    open_warning_index: int
    repeats: int
    score: float
    sensor_state: SensorState
    slope: float
    spike_count: int
    unit: str
    values_crc32: int
    def __init__(self, name: _Optional[str] = ..., calibration: _Optional[str] = ..., calibration_index: _Optional[int] = ..., next_index: _Optional[int] = ..., closed: bool = ..., epoch: _Optional[int] = ..., axis: _Optional[_Union[Axis, str]] = ..., missing_count: _Optional[int] = ..., spike_count: _Optional[int] = ..., change_count: _Optional[int] = ..., level: _Optional[float] = ..., score: _Optional[float] = ..., noise_ratio: _Optional[float] = ..., calibration_stale: bool = ..., open_warning_index: _Optional[int] = ..., values_crc32: _Optional[int] = ..., create_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ..., last_reading_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ..., learning: bool = ..., noise_sd: _Optional[float] = ..., slope: _Optional[float] = ..., correlation: _Optional[float] = ..., repeats: _Optional[int] = ..., error_code: _Optional[float] = ..., unit: _Optional[str] = ..., sensor_state: _Optional[_Union[SensorState, str]] = ..., last_value_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ..., kept_from_index: _Optional[int] = ..., kept_from_coordinate: _Optional[float] = ..., last_coordinate: _Optional[float] = ..., min_shift: _Optional[float] = ..., min_shift_percent: _Optional[float] = ..., channels: _Optional[_Iterable[str]] = ..., faults: _Optional[_Iterable[_Union[_event_pb2.NamedChannel, _Mapping]]] = ...) -> None: ...

class SwitchCalibrationRequest(_message.Message):
    __slots__ = ["calibration", "name"]
    CALIBRATION_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    calibration: str
    name: str
    def __init__(self, name: _Optional[str] = ..., calibration: _Optional[str] = ...) -> None: ...

class Axis(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class SensorState(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
