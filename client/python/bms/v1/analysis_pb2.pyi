from bms.v1 import event_pb2 as _event_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

CHANGE_MODEL_BOTH: ChangeModel
CHANGE_MODEL_COVARIANCE: ChangeModel
CHANGE_MODEL_MEAN: ChangeModel
CHANGE_MODEL_NONE: ChangeModel
CHANGE_MODEL_UNSPECIFIED: ChangeModel
DESCRIPTOR: _descriptor.FileDescriptor
PRIOR_FAMILY_INVERSE_MOMENT: PriorFamily
PRIOR_FAMILY_LOCAL: PriorFamily
PRIOR_FAMILY_MOMENT: PriorFamily
PRIOR_FAMILY_UNSPECIFIED: PriorFamily
PROFILE_PAPER: Profile
PROFILE_ROBUST: Profile
PROFILE_UNSPECIFIED: Profile

class Change(_message.Message):
    __slots__ = ["boundary", "boundary_high", "boundary_low", "channels", "common", "index", "index_high", "index_low", "level_after", "level_before", "log_bayes_factor", "posterior", "shift"]
    BOUNDARY_FIELD_NUMBER: _ClassVar[int]
    BOUNDARY_HIGH_FIELD_NUMBER: _ClassVar[int]
    BOUNDARY_LOW_FIELD_NUMBER: _ClassVar[int]
    CHANNELS_FIELD_NUMBER: _ClassVar[int]
    COMMON_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    INDEX_HIGH_FIELD_NUMBER: _ClassVar[int]
    INDEX_LOW_FIELD_NUMBER: _ClassVar[int]
    LEVEL_AFTER_FIELD_NUMBER: _ClassVar[int]
    LEVEL_BEFORE_FIELD_NUMBER: _ClassVar[int]
    LOG_BAYES_FACTOR_FIELD_NUMBER: _ClassVar[int]
    POSTERIOR_FIELD_NUMBER: _ClassVar[int]
    SHIFT_FIELD_NUMBER: _ClassVar[int]
    boundary: float
    boundary_high: float
    boundary_low: float
    channels: _containers.RepeatedCompositeFieldContainer[_event_pb2.NamedChannel]
    common: bool
    index: int
    index_high: int
    index_low: int
    level_after: float
    level_before: float
    log_bayes_factor: float
    posterior: float
    shift: float
    def __init__(self, index: _Optional[int] = ..., index_low: _Optional[int] = ..., index_high: _Optional[int] = ..., level_before: _Optional[float] = ..., level_after: _Optional[float] = ..., shift: _Optional[float] = ..., log_bayes_factor: _Optional[float] = ..., posterior: _Optional[float] = ..., boundary: _Optional[float] = ..., boundary_low: _Optional[float] = ..., boundary_high: _Optional[float] = ..., common: bool = ..., channels: _Optional[_Iterable[_Union[_event_pb2.NamedChannel, _Mapping]]] = ...) -> None: ...

class ClassifiedChange(_message.Message):
    __slots__ = ["after", "before", "channels", "index", "model", "probability"]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    BEFORE_FIELD_NUMBER: _ClassVar[int]
    CHANNELS_FIELD_NUMBER: _ClassVar[int]
    INDEX_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    after: Moments
    before: Moments
    channels: _containers.RepeatedScalarFieldContainer[str]
    index: int
    model: ChangeModel
    probability: float
    def __init__(self, index: _Optional[int] = ..., model: _Optional[_Union[ChangeModel, str]] = ..., probability: _Optional[float] = ..., before: _Optional[_Union[Moments, _Mapping]] = ..., after: _Optional[_Union[Moments, _Mapping]] = ..., channels: _Optional[_Iterable[str]] = ...) -> None: ...

class ClassifyEventRequest(_message.Message):
    __slots__ = ["cursor", "options"]
    CURSOR_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    cursor: int
    options: ClassifyOptions
    def __init__(self, cursor: _Optional[int] = ..., options: _Optional[_Union[ClassifyOptions, _Mapping]] = ...) -> None: ...

class ClassifyOptions(_message.Message):
    __slots__ = ["importance_draws", "keep_spikes", "recursive", "seed", "training_draws"]
    IMPORTANCE_DRAWS_FIELD_NUMBER: _ClassVar[int]
    KEEP_SPIKES_FIELD_NUMBER: _ClassVar[int]
    RECURSIVE_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    TRAINING_DRAWS_FIELD_NUMBER: _ClassVar[int]
    importance_draws: int
    keep_spikes: bool
    recursive: bool
    seed: int
    training_draws: int
    def __init__(self, training_draws: _Optional[int] = ..., importance_draws: _Optional[int] = ..., seed: _Optional[int] = ..., recursive: bool = ..., keep_spikes: bool = ...) -> None: ...

class ClassifyRequest(_message.Message):
    __slots__ = ["channels", "options", "values"]
    CHANNELS_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    channels: _containers.RepeatedScalarFieldContainer[str]
    options: ClassifyOptions
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, options: _Optional[_Union[ClassifyOptions, _Mapping]] = ..., channels: _Optional[_Iterable[str]] = ..., values: _Optional[_Iterable[float]] = ...) -> None: ...

class ClassifyResponse(_message.Message):
    __slots__ = ["arithmetic", "both_location", "cautions", "changes", "channels", "constant_channels", "covariance_location", "geometric", "mean_location", "median", "missing_count", "model", "row_count", "spike_indices", "verdict"]
    ARITHMETIC_FIELD_NUMBER: _ClassVar[int]
    BOTH_LOCATION_FIELD_NUMBER: _ClassVar[int]
    CAUTIONS_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    CHANNELS_FIELD_NUMBER: _ClassVar[int]
    CONSTANT_CHANNELS_FIELD_NUMBER: _ClassVar[int]
    COVARIANCE_LOCATION_FIELD_NUMBER: _ClassVar[int]
    GEOMETRIC_FIELD_NUMBER: _ClassVar[int]
    MEAN_LOCATION_FIELD_NUMBER: _ClassVar[int]
    MEDIAN_FIELD_NUMBER: _ClassVar[int]
    MISSING_COUNT_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    ROW_COUNT_FIELD_NUMBER: _ClassVar[int]
    SPIKE_INDICES_FIELD_NUMBER: _ClassVar[int]
    VERDICT_FIELD_NUMBER: _ClassVar[int]
    arithmetic: ModelPosterior
    both_location: LocationPosterior
    cautions: _containers.RepeatedScalarFieldContainer[str]
    changes: _containers.RepeatedCompositeFieldContainer[ClassifiedChange]
    channels: _containers.RepeatedScalarFieldContainer[str]
    constant_channels: _containers.RepeatedScalarFieldContainer[str]
    covariance_location: LocationPosterior
    geometric: ModelPosterior
    mean_location: LocationPosterior
    median: ModelPosterior
    missing_count: int
    model: ChangeModel
    row_count: int
    spike_indices: _containers.RepeatedScalarFieldContainer[int]
    verdict: str
    def __init__(self, verdict: _Optional[str] = ..., model: _Optional[_Union[ChangeModel, str]] = ..., arithmetic: _Optional[_Union[ModelPosterior, _Mapping]] = ..., geometric: _Optional[_Union[ModelPosterior, _Mapping]] = ..., median: _Optional[_Union[ModelPosterior, _Mapping]] = ..., mean_location: _Optional[_Union[LocationPosterior, _Mapping]] = ..., covariance_location: _Optional[_Union[LocationPosterior, _Mapping]] = ..., both_location: _Optional[_Union[LocationPosterior, _Mapping]] = ..., changes: _Optional[_Iterable[_Union[ClassifiedChange, _Mapping]]] = ..., row_count: _Optional[int] = ..., missing_count: _Optional[int] = ..., spike_indices: _Optional[_Iterable[int]] = ..., cautions: _Optional[_Iterable[str]] = ..., constant_channels: _Optional[_Iterable[str]] = ..., channels: _Optional[_Iterable[str]] = ...) -> None: ...

class DetectOptions(_message.Message):
    __slots__ = ["change_count", "channels", "min_shift", "min_shift_percent", "prior", "profile", "window"]
    CHANGE_COUNT_FIELD_NUMBER: _ClassVar[int]
    CHANNELS_FIELD_NUMBER: _ClassVar[int]
    MIN_SHIFT_FIELD_NUMBER: _ClassVar[int]
    MIN_SHIFT_PERCENT_FIELD_NUMBER: _ClassVar[int]
    PRIOR_FIELD_NUMBER: _ClassVar[int]
    PROFILE_FIELD_NUMBER: _ClassVar[int]
    WINDOW_FIELD_NUMBER: _ClassVar[int]
    change_count: int
    channels: _containers.RepeatedScalarFieldContainer[str]
    min_shift: float
    min_shift_percent: float
    prior: Prior
    profile: Profile
    window: int
    def __init__(self, profile: _Optional[_Union[Profile, str]] = ..., window: _Optional[int] = ..., prior: _Optional[_Union[Prior, _Mapping]] = ..., change_count: _Optional[int] = ..., min_shift: _Optional[float] = ..., min_shift_percent: _Optional[float] = ..., channels: _Optional[_Iterable[str]] = ...) -> None: ...

class DetectRequest(_message.Message):
    __slots__ = ["coordinates", "kinds", "options", "values"]
    COORDINATES_FIELD_NUMBER: _ClassVar[int]
    KINDS_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    coordinates: _containers.RepeatedScalarFieldContainer[float]
    kinds: _containers.RepeatedScalarFieldContainer[_event_pb2.EventKind]
    options: DetectOptions
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, options: _Optional[_Union[DetectOptions, _Mapping]] = ..., values: _Optional[_Iterable[float]] = ..., coordinates: _Optional[_Iterable[float]] = ..., kinds: _Optional[_Iterable[_Union[_event_pb2.EventKind, str]]] = ...) -> None: ...

class DetectResponse(_message.Message):
    __slots__ = ["cautions", "changes", "channels", "events", "missing_count", "noise_sd", "profile", "reading_count", "spike_indices", "window"]
    CAUTIONS_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    CHANNELS_FIELD_NUMBER: _ClassVar[int]
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    MISSING_COUNT_FIELD_NUMBER: _ClassVar[int]
    NOISE_SD_FIELD_NUMBER: _ClassVar[int]
    PROFILE_FIELD_NUMBER: _ClassVar[int]
    READING_COUNT_FIELD_NUMBER: _ClassVar[int]
    SPIKE_INDICES_FIELD_NUMBER: _ClassVar[int]
    WINDOW_FIELD_NUMBER: _ClassVar[int]
    cautions: _containers.RepeatedScalarFieldContainer[str]
    changes: _containers.RepeatedCompositeFieldContainer[Change]
    channels: _containers.RepeatedScalarFieldContainer[str]
    events: _containers.RepeatedCompositeFieldContainer[_event_pb2.Event]
    missing_count: int
    noise_sd: float
    profile: Profile
    reading_count: int
    spike_indices: _containers.RepeatedScalarFieldContainer[int]
    window: int
    def __init__(self, changes: _Optional[_Iterable[_Union[Change, _Mapping]]] = ..., profile: _Optional[_Union[Profile, str]] = ..., window: _Optional[int] = ..., reading_count: _Optional[int] = ..., missing_count: _Optional[int] = ..., spike_indices: _Optional[_Iterable[int]] = ..., noise_sd: _Optional[float] = ..., cautions: _Optional[_Iterable[str]] = ..., events: _Optional[_Iterable[_Union[_event_pb2.Event, _Mapping]]] = ..., channels: _Optional[_Iterable[str]] = ...) -> None: ...

class LocationPosterior(_message.Message):
    __slots__ = ["indices", "probabilities"]
    INDICES_FIELD_NUMBER: _ClassVar[int]
    PROBABILITIES_FIELD_NUMBER: _ClassVar[int]
    indices: _containers.RepeatedScalarFieldContainer[int]
    probabilities: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, indices: _Optional[_Iterable[int]] = ..., probabilities: _Optional[_Iterable[float]] = ...) -> None: ...

class ModelPosterior(_message.Message):
    __slots__ = ["both", "covariance", "mean", "none"]
    BOTH_FIELD_NUMBER: _ClassVar[int]
    COVARIANCE_FIELD_NUMBER: _ClassVar[int]
    MEAN_FIELD_NUMBER: _ClassVar[int]
    NONE_FIELD_NUMBER: _ClassVar[int]
    both: float
    covariance: float
    mean: float
    none: float
    def __init__(self, none: _Optional[float] = ..., mean: _Optional[float] = ..., covariance: _Optional[float] = ..., both: _Optional[float] = ...) -> None: ...

class Moments(_message.Message):
    __slots__ = ["covariance", "mean", "row_count"]
    COVARIANCE_FIELD_NUMBER: _ClassVar[int]
    MEAN_FIELD_NUMBER: _ClassVar[int]
    ROW_COUNT_FIELD_NUMBER: _ClassVar[int]
    covariance: _containers.RepeatedScalarFieldContainer[float]
    mean: _containers.RepeatedScalarFieldContainer[float]
    row_count: int
    def __init__(self, row_count: _Optional[int] = ..., mean: _Optional[_Iterable[float]] = ..., covariance: _Optional[_Iterable[float]] = ...) -> None: ...

class Prior(_message.Message):
    __slots__ = ["family", "nu", "omega", "q", "s", "v"]
    FAMILY_FIELD_NUMBER: _ClassVar[int]
    NU_FIELD_NUMBER: _ClassVar[int]
    OMEGA_FIELD_NUMBER: _ClassVar[int]
    Q_FIELD_NUMBER: _ClassVar[int]
    S_FIELD_NUMBER: _ClassVar[int]
    V_FIELD_NUMBER: _ClassVar[int]
    family: PriorFamily
    nu: float
    omega: float
    q: float
    s: float
    v: int
    def __init__(self, family: _Optional[_Union[PriorFamily, str]] = ..., omega: _Optional[float] = ..., v: _Optional[int] = ..., q: _Optional[float] = ..., nu: _Optional[float] = ..., s: _Optional[float] = ...) -> None: ...

class Profile(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class PriorFamily(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class ChangeModel(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
