// The core's options, from the dictionaries that bms.local makes.

#ifndef BMS_CLIENT_PYTHON_BINDING_OPTIONS_H_
#define BMS_CLIENT_PYTHON_BINDING_OPTIONS_H_

#include <pybind11/pybind11.h>

#include "bms/calibration.h"
#include "bms/classify.h"
#include "bms/detect.h"

namespace bms::python {

// A key that is absent or None leaves its default. A value of the wrong type
// throws a ValueError that names the key.
DetectOptions ToDetectOptions(const pybind11::dict& given);
CalibrationOptions ToCalibrationOptions(const pybind11::dict& given);
ClassifyOptions ToClassifyOptions(const pybind11::dict& given);

}  // namespace bms::python

#endif  // BMS_CLIENT_PYTHON_BINDING_OPTIONS_H_
