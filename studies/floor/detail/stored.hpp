#pragma once

// Results of jobs as exact text, which goes between ranks and into state folders.

#include "lib/base/archive.hpp"
#include "lib/jobs/jobs.hpp"
#include "lib/reference/metric.hpp"
#include "lib/reference/recipe.hpp"

namespace ulpine::detail::inline of_floor {

inline void transfer_values(Archive& archive, MetricValues& values) {
    archive.resize(values);
    for (Mpfr& value : values) {
        int bits = bits_of(value);
        archive(bits);
        if (bits < 1 || bits > 2 * Precision::max_bits) Archive::refuse();
        const WorkingBits width(bits);
        archive(value);
    }
}

template <class Value>
std::string to_stored(Value& value, void (*transfer)(Archive&, Value&)) {
    Archive archive;
    transfer(archive, value);
    return archive.text();
}

// Throws the job's fault, if it had one.
template <class Value>
Value from_stored(const JobResult& result, void (*transfer)(Archive&, Value&)) {
    Archive archive(require_data(result));
    Value value;
    transfer(archive, value);
    archive.expect_end();
    return value;
}

}  // namespace ulpine::detail::inline of_floor
