#pragma once

#include "lib/base/archive.hpp"
#include "lib/run/integration.hpp"
#include "lib/run/sample_times.hpp"
#include "studies/common/output_units.hpp"
#include "studies/common/study.hpp"

namespace ulpine::detail::inline of_run_study {

// Some thousands of points of a run, for plots: one at a random place in each of equal parts of the span, so
// that no gyration can keep in step with them. The parts start shorter than the steps and double whenever
// there are too many, so a run that stops early is still well covered.
class Trace {
public:
    static constexpr int most_variables = 12;

    // Both must outlive it.
    Trace(const Job& job, const OutputUnits& units);

    // Takes the points that come before `limit`, or without one all that are left but the last.
    void follow(Integration& integration, const Mpfr* limit);
    void add(Sample sample);
    void transfer(Archive& archive);

    const std::vector<double>& times() const { return times_; }
    // The first variables, and the log10 of each invariant's error.
    const std::vector<std::vector<double>>& variables() const { return variables_; }
    const std::vector<std::vector<double>>& errors() const { return errors_; }

private:
    void set_level(int level);
    bool is_full(Integration& integration) const;
    void keep_one_of_each_pair();

    const Job& job_;
    const OutputUnits& units_;
    int direction_;
    int level_ = 0;      // the span is cut into 2^level parts
    int fine_bits_ = 0;  // and each of those into 2^fine_bits
    SampleTimes grid_;
    std::vector<double> times_;
    std::vector<std::vector<double>> variables_, errors_;
};

}  // namespace ulpine::detail::inline of_run_study
