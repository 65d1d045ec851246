"""Finds where readings change.

detect, scan, classify, calibrate and Detector work in this process. Client talks to bmsd, the
streaming change-point service.
"""

from bms._client import Client
from bms._link import Error
from bms._plain import as_dict
from bms._readings import Readings
from bms._subscriber import Subscriber
from bms._writer import Writer
from bms.local import Detector, calibrate, classify, detect, load_calibration, scan
from bms.v1.analysis_pb2 import Change, ClassifyResponse, DetectResponse, Prior
from bms.v1.calibration_pb2 import Calibration
from bms.v1.event_pb2 import EVENT_KIND_CHANGE as CHANGE
from bms.v1.event_pb2 import EVENT_KIND_DRIFT as DRIFT
from bms.v1.event_pb2 import EVENT_KIND_NOISE as NOISE
from bms.v1.event_pb2 import EVENT_KIND_RETRACTION as RETRACTION
from bms.v1.event_pb2 import EVENT_KIND_WARNING as WARNING
from bms.v1.event_pb2 import Event
from bms.v1.reading_pb2 import Bucket
from bms.v1.stream_pb2 import Stream

__all__ = [
    "CHANGE",
    "DRIFT",
    "NOISE",
    "RETRACTION",
    "WARNING",
    "Bucket",
    "Calibration",
    "Change",
    "ClassifyResponse",
    "Client",
    "DetectResponse",
    "Detector",
    "Error",
    "Event",
    "Prior",
    "Readings",
    "Stream",
    "Subscriber",
    "Writer",
    "as_dict",
    "calibrate",
    "classify",
    "detect",
    "load_calibration",
    "scan",
]
