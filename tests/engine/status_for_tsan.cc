// ThreadSanitizer cannot see into the packaged Abseil, where a shared status's
// count falls, and would take the last owner's delete for a race. This
// definition takes that one's place. A suppression would hide real races too.

#include "absl/status/status.h"

#ifdef __SANITIZE_THREAD__
void absl::Status::UnrefNonInlined(uintptr_t rep) {
  auto* const shared = RepToPointer(rep);
  if (--shared->ref == 0) delete shared;
}
#endif
