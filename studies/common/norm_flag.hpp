#pragma once

#include "lib/reference/metric.hpp"
#include "studies/common/options.hpp"

namespace ulpine::flags {

inline const OptionSpec norm{"--norm", "NAME",
                             "scale (default), or relative: each value's significant digits"};

inline Norm read_norm(const Options& options) {
    return static_cast<Norm>(options.choice(norm.name, {"scale", "relative"}).value_or(0));
}

}  // namespace ulpine::flags
