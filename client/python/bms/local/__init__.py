"""Finds changes in this process, with no server. Its functions are also in `bms` itself."""

from bms.local._calibration import Calibration, Summary, calibrate, load_calibration
from bms.local._classification import Classification, ClassifiedChange, Moments, classify
from bms.local._detection import Detection, detect
from bms.local._detector import Detector, Scan, Status, scan
from bms.local._records import Change, Event, Kind, NamedChannel, Result

__all__ = [
    "Calibration",
    "Change",
    "Classification",
    "ClassifiedChange",
    "Detection",
    "Detector",
    "Event",
    "Kind",
    "Moments",
    "NamedChannel",
    "Result",
    "Scan",
    "Status",
    "Summary",
    "calibrate",
    "classify",
    "detect",
    "load_calibration",
    "scan",
]
