from bms.v1 import analysis_pb2 as _analysis_pb2
from bms.v1 import calibration_pb2 as _calibration_pb2
from bms.v1 import event_pb2 as _event_pb2
from bms.v1 import reading_pb2 as _reading_pb2
from bms.v1 import stream_pb2 as _stream_pb2
from google.protobuf import empty_pb2 as _empty_pb2
from google.protobuf import descriptor as _descriptor
from typing import ClassVar as _ClassVar

DESCRIPTOR: _descriptor.FileDescriptor
