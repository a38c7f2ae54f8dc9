#pragma once

#include "studies/common/study.hpp"
#include "studies/validate/detail/presentation.hpp"

namespace ulpine::detail::validation {

// Sets the answer's status and failure, unless it has failed already. --require-digits, --rtol and --atol
// pass only on what was judged. Without `judges_accuracy`, the table need only have been read whole.
void apply_gates(const Options& given, const Presentation& judged, bool judges_accuracy, Answer& answer);

}  // namespace ulpine::detail::validation
