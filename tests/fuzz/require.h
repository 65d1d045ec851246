#ifndef BMS_TESTS_FUZZ_REQUIRE_H_
#define BMS_TESTS_FUZZ_REQUIRE_H_

#include <cstdio>
#include <cstdlib>

namespace bms {

// A broken promise is a crash, so that libFuzzer keeps the input.
inline void Require(bool kept, const char* promise) {
  if (kept) return;
  std::fprintf(stderr, "broken promise: %s\n", promise);
  std::abort();
}

}  // namespace bms

#endif  // BMS_TESTS_FUZZ_REQUIRE_H_
