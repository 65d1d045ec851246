// Algorithm 2 of Jiang & Yin: from candidates to changes.

#ifndef BMS_CORE_PAPER_SELECTION_H_
#define BMS_CORE_PAPER_SELECTION_H_

#include <cstdint>
#include <span>
#include <vector>

#include "bms/detect.h"
#include "pieces/cut.h"

namespace bms {

// Sets the posteriors of equation (1) from the Bayes factors.
void Normalise(std::span<Cut> candidates);

// `values` is standardised by its own deviation.
std::vector<Cut> SelectAsPublished(std::span<const double> values,
                                   std::span<const int64_t> candidates,
                                   const DetectOptions& options);

}  // namespace bms

#endif  // BMS_CORE_PAPER_SELECTION_H_
