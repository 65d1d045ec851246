from bms.v1 import analysis_pb2 as _analysis_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
THRESHOLD_RULE_FALSE_ALARM_BUDGET: ThresholdRule
THRESHOLD_RULE_MIN_SHIFT: ThresholdRule
THRESHOLD_RULE_TRAINED_SHIFT: ThresholdRule
THRESHOLD_RULE_UNSPECIFIED: ThresholdRule

class Calibration(_message.Message):
    __slots__ = ["channels", "create_time", "error_code", "file", "ladder", "learns", "least_shift", "least_shift_percent", "log_c", "name", "noise_sd", "profile", "summary", "threshold", "window"]
    CHANNELS_FIELD_NUMBER: _ClassVar[int]
    CREATE_TIME_FIELD_NUMBER: _ClassVar[int]
    ERROR_CODE_FIELD_NUMBER: _ClassVar[int]
    FILE_FIELD_NUMBER: _ClassVar[int]
    LADDER_FIELD_NUMBER: _ClassVar[int]
    LEARNS_FIELD_NUMBER: _ClassVar[int]
    LEAST_SHIFT_FIELD_NUMBER: _ClassVar[int]
    LEAST_SHIFT_PERCENT_FIELD_NUMBER: _ClassVar[int]
    LOG_C_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    NOISE_SD_FIELD_NUMBER: _ClassVar[int]
    PROFILE_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    THRESHOLD_FIELD_NUMBER: _ClassVar[int]
    WINDOW_FIELD_NUMBER: _ClassVar[int]
    channels: _containers.RepeatedScalarFieldContainer[str]
    create_time: _timestamp_pb2.Timestamp
    error_code: float
    file: str
    ladder: _containers.RepeatedCompositeFieldContainer[Rung]
    learns: bool
    least_shift: float
    least_shift_percent: float
    log_c: float
    name: str
    noise_sd: float
    profile: _analysis_pb2.Profile
    summary: CalibrationSummary
    threshold: float
    window: int
    def __init__(self, name: _Optional[str] = ..., create_time: _Optional[_Union[_timestamp_pb2.Timestamp, _Mapping]] = ..., profile: _Optional[_Union[_analysis_pb2.Profile, str]] = ..., window: _Optional[int] = ..., log_c: _Optional[float] = ..., threshold: _Optional[float] = ..., noise_sd: _Optional[float] = ..., summary: _Optional[_Union[CalibrationSummary, _Mapping]] = ..., file: _Optional[str] = ..., ladder: _Optional[_Iterable[_Union[Rung, _Mapping]]] = ..., learns: bool = ..., least_shift: _Optional[float] = ..., least_shift_percent: _Optional[float] = ..., error_code: _Optional[float] = ..., channels: _Optional[_Iterable[str]] = ...) -> None: ...

class CalibrationOptions(_message.Message):
    __slots__ = ["change_count", "channels", "false_alarms_per_million", "min_shift", "min_shift_percent", "prior", "profile", "window"]
    CHANGE_COUNT_FIELD_NUMBER: _ClassVar[int]
    CHANNELS_FIELD_NUMBER: _ClassVar[int]
    FALSE_ALARMS_PER_MILLION_FIELD_NUMBER: _ClassVar[int]
    MIN_SHIFT_FIELD_NUMBER: _ClassVar[int]
    MIN_SHIFT_PERCENT_FIELD_NUMBER: _ClassVar[int]
    PRIOR_FIELD_NUMBER: _ClassVar[int]
    PROFILE_FIELD_NUMBER: _ClassVar[int]
    WINDOW_FIELD_NUMBER: _ClassVar[int]
    change_count: int
    channels: _containers.RepeatedScalarFieldContainer[str]
    false_alarms_per_million: float
    min_shift: float
    min_shift_percent: float
    prior: _analysis_pb2.Prior
    profile: _analysis_pb2.Profile
    window: int
    def __init__(self, profile: _Optional[_Union[_analysis_pb2.Profile, str]] = ..., window: _Optional[int] = ..., prior: _Optional[_Union[_analysis_pb2.Prior, _Mapping]] = ..., change_count: _Optional[int] = ..., min_shift: _Optional[float] = ..., false_alarms_per_million: _Optional[float] = ..., min_shift_percent: _Optional[float] = ..., channels: _Optional[_Iterable[str]] = ...) -> None: ...

class CalibrationSummary(_message.Message):
    __slots__ = ["cautions", "delay", "delays", "false_alarms_per_million", "rule", "smallest_shift", "text", "training_change_count", "training_reading_count"]
    CAUTIONS_FIELD_NUMBER: _ClassVar[int]
    DELAYS_FIELD_NUMBER: _ClassVar[int]
    DELAY_FIELD_NUMBER: _ClassVar[int]
    FALSE_ALARMS_PER_MILLION_FIELD_NUMBER: _ClassVar[int]
    RULE_FIELD_NUMBER: _ClassVar[int]
    SMALLEST_SHIFT_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    TRAINING_CHANGE_COUNT_FIELD_NUMBER: _ClassVar[int]
    TRAINING_READING_COUNT_FIELD_NUMBER: _ClassVar[int]
    cautions: _containers.RepeatedScalarFieldContainer[str]
    delay: int
    delays: _containers.RepeatedCompositeFieldContainer[Delay]
    false_alarms_per_million: float
    rule: ThresholdRule
    smallest_shift: float
    text: str
    training_change_count: int
    training_reading_count: int
    def __init__(self, text: _Optional[str] = ..., cautions: _Optional[_Iterable[str]] = ..., rule: _Optional[_Union[ThresholdRule, str]] = ..., smallest_shift: _Optional[float] = ..., delay: _Optional[int] = ..., false_alarms_per_million: _Optional[float] = ..., training_reading_count: _Optional[int] = ..., training_change_count: _Optional[int] = ..., delays: _Optional[_Iterable[_Union[Delay, _Mapping]]] = ...) -> None: ...

class CreateCalibrationRequest(_message.Message):
    __slots__ = ["name", "new_series", "options", "values"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    NEW_SERIES_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    name: str
    new_series: bool
    options: CalibrationOptions
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, name: _Optional[str] = ..., options: _Optional[_Union[CalibrationOptions, _Mapping]] = ..., values: _Optional[_Iterable[float]] = ..., new_series: bool = ...) -> None: ...

class Delay(_message.Message):
    __slots__ = ["change", "shift", "warning"]
    CHANGE_FIELD_NUMBER: _ClassVar[int]
    SHIFT_FIELD_NUMBER: _ClassVar[int]
    WARNING_FIELD_NUMBER: _ClassVar[int]
    change: int
    shift: float
    warning: int
    def __init__(self, shift: _Optional[float] = ..., warning: _Optional[int] = ..., change: _Optional[int] = ...) -> None: ...

class DeleteCalibrationRequest(_message.Message):
    __slots__ = ["name"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class GetCalibrationRequest(_message.Message):
    __slots__ = ["name"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class ImportCalibrationRequest(_message.Message):
    __slots__ = ["file", "name"]
    FILE_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    file: str
    name: str
    def __init__(self, name: _Optional[str] = ..., file: _Optional[str] = ...) -> None: ...

class ListCalibrationsRequest(_message.Message):
    __slots__ = ["page_size", "page_token"]
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ...) -> None: ...

class ListCalibrationsResponse(_message.Message):
    __slots__ = ["calibrations", "next_page_token"]
    CALIBRATIONS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    calibrations: _containers.RepeatedCompositeFieldContainer[Calibration]
    next_page_token: str
    def __init__(self, calibrations: _Optional[_Iterable[_Union[Calibration, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class Rung(_message.Message):
    __slots__ = ["spread", "threshold", "window"]
    SPREAD_FIELD_NUMBER: _ClassVar[int]
    THRESHOLD_FIELD_NUMBER: _ClassVar[int]
    WINDOW_FIELD_NUMBER: _ClassVar[int]
    spread: float
    threshold: float
    window: int
    def __init__(self, window: _Optional[int] = ..., spread: _Optional[float] = ..., threshold: _Optional[float] = ...) -> None: ...

class ThresholdRule(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
