#pragma once

#include "lib/reference/reference.hpp"

namespace ulpine::detail::reference {

// reference_end() for a functor, which has no series: two runs of Gragg's extrapolation, which agree.
ReferenceEnd extrapolated_end(const Job& job, const ReferenceOptions& options, const Progress& progress);

}  // namespace ulpine::detail::reference
