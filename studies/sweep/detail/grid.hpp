#pragma once

#include "studies/sweep/detail/axis.hpp"
#include "studies/sweep/sweep.hpp"

namespace ulpine::detail::inline of_sweep {

// The jobs of a sweep, each made from its index when asked for, on any thread.
class SweepGrid {
public:
    // Throws InputError.
    SweepGrid(const Scenario& scenario, const SweepPlan& plan);

    long size() const { return size_; }
    std::vector<SweepValue> values(long index) const;
    // Throws InputError for a value that cannot be set.
    Request request(long index) const;

    // Everything that fixes the results.
    std::string identity() const;
    // Whether the flag is given to any job.
    bool has_option(const std::string& flag) const;

    // Visits enough requests to have every value of each axis that may name a file. Refused ones are left
    // out.
    void for_each_choice_of_files(const std::function<void(const Request&)>& visit) const;

private:
    // The job's position along each axis.
    std::vector<long> positions(long index) const;

    Request base_;
    std::vector<Axis> axes_;
    long size_ = 1;
};

}  // namespace ulpine::detail::inline of_sweep
