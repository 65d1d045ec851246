// Early returns for absl::Status, which this Abseil does not export.

#ifndef BMS_CLIENT_SRC_STATUS_MACROS_H_
#define BMS_CLIENT_SRC_STATUS_MACROS_H_

#include "absl/status/status.h"

#define BMS_RETURN_IF_ERROR(expression)                       \
  do {                                                        \
    if (absl::Status failed_ = (expression); !failed_.ok()) { \
      return failed_;                                         \
    }                                                         \
  } while (false)

// Declares `name` as the value of an absl::StatusOr, or returns its error.
#define BMS_ASSIGN_OR_RETURN(name, expression)    \
  auto name##_or = (expression);                  \
  if (!name##_or.ok()) return name##_or.status(); \
  auto& name = *name##_or /* NOLINT(bugprone-macro-parentheses) */

#endif  // BMS_CLIENT_SRC_STATUS_MACROS_H_
