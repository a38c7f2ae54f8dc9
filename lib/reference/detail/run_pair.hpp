#pragma once

#include <array>
#include <atomic>

#include "lib/reference/detail/solver.hpp"
#include "lib/run/integration.hpp"

namespace ulpine {
template <class T>
class Functions;
}

namespace ulpine::detail::reference {

// The fine run, which gives the values, and the coarse one, which measures their errors: it has fewer bits,
// other steps and a drift. Both may go a little past `until`, so that an event or a singularity at the very
// end is seen by both.
//
// In double both have the same round-off, so their distance may be small by chance. An error is then a
// multiple of the largest distance so far. Nor may they share the rounding of the problem's numbers, so the
// coarse run has them in fewer bits, and a clock that runs slightly fast.
class RunPair final : public Solver {
public:
    RunPair(const Task& task, const Widths& widths, Monitor monitor);
    ~RunPair() override;

    Point initial() const override;
    bool sample_at(const Mpfr& time, const std::vector<double>& scales, Point& point) override;
    Halt halt(const std::vector<double>& scales) override;
    bool sample_unchecked(const Mpfr& time, Sample& sample) override {
        return fine().sample_at(time, sample);
    }
    Mpfr step_start() override { return fine().present_time(); }
    long steps() override { return fine().result().counts.steps; }
    std::string breakdown_cause() override;
    void finish_step() override;
    bool events_until(const Point& end, const std::vector<double>& scales, std::vector<EventPoint>& events,
                      int& disputed) override;
    void transfer(Archive& archive) override;

private:
    Integration& fine() { return *runs_[0]; }
    Integration& coarse() { return *runs_[1]; }
    // Where each run's last completed step ended.
    Point present(const std::vector<double>& scales);
    void on_both(const std::function<void(int run)>& action);
    Estimate compare(const Mpfr& fine_value, const Mpfr& coarse_value, double scale) const;
    void compare(const Sample& fine_sample, Sample& coarse_sample, const std::vector<double>& scales,
                 Point& point);
    Mpfr coarse_time(const Mpfr& time) const;
    double fraction() const;

    const Task& task_;
    Widths widths_;
    Monitor monitor_;
    bool parallel_ = false;
    std::vector<bool> zeros_;
    double log_span_;
    Mpfr start_;
    std::vector<double> largest_errors_;  // in double
    std::array<std::unique_ptr<Integration>, 2> runs_;
    std::array<Sample, 2> samples_;
    std::unique_ptr<Functions<Mpfr>> coarse_output_;  // from momenta, where the coarse run has those

    std::array<const Monitor*, 2> workers_{};  // set while a run is on a thread of its own
    std::array<std::atomic<double>, 2> fractions_{};
    bool slow_ = true;  // the last call was long enough to repay starting threads
};

}  // namespace ulpine::detail::reference
