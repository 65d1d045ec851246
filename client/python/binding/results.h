// The core's results as dictionaries, keyed by the names of their fields. A
// list of records becomes a list for each field, which is far cheaper to make.

#ifndef BMS_CLIENT_PYTHON_BINDING_RESULTS_H_
#define BMS_CLIENT_PYTHON_BINDING_RESULTS_H_

#include <pybind11/pybind11.h>

#include <vector>

#include "bms/classify.h"
#include "bms/detector.h"

namespace bms::python {

pybind11::dict ToDict(const std::vector<Event>& events);
pybind11::dict ToDict(const Detection& detection);
pybind11::dict ToDict(const Calibration& calibration);
pybind11::dict ToDict(const DetectorStatus& status);
pybind11::dict ToDict(const Classification& classification);

}  // namespace bms::python

#endif  // BMS_CLIENT_PYTHON_BINDING_RESULTS_H_
