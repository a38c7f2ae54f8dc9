#pragma once

#include "lib/integrate/regular_start.hpp"
#include "lib/reference/detail/solver.hpp"

namespace ulpine::detail::reference {

// What a pass teaches about the precision that the next one needs.
struct PassReport {
    Ending ending = Ending::none;
    std::string cause{};        // if not complete
    bool event_at_end = false;  // a proved one that cannot be told from `until`
    double reached = 0;         // the fraction of the span
    double loss = 0;            // bits lost to the growth of errors
    double full_loss = 0;       // the same, extrapolated to the end
    int cancelled = 0;
    Estimate time{};           // at which it ended
    std::string assumption{};  // of a proof
};

// One integration, by a proof or by a pair of runs. Besides the times that it is asked for, it checks at
// about seventy milestones, and ends as soon as the errors are too large. If the
// monitor throws, the call can be made again.
class Pass {
public:
    static constexpr std::size_t early_milestones = 7;  // those in the first hundredth of the span

    Pass(const Task& task, const Widths& widths, Monitor monitor);

    // Times must not go back. False if the pass ends first.
    bool check_at(const Mpfr& time, Point& point);
    // The fine run alone, where its error is known from a check in the same step.
    bool sample_at(const Mpfr& time, Sample& sample);
    // The start of the fine run's present step.
    Mpfr step_start() { return solver_->step_start(); }
    long steps() { return solver_->steps(); }
    // Goes to `until`, and compares the events.
    void finish();

    int time_bits() const { return widths_.bits + 32; }
    Ending ending() const { return ending_; }
    bool stopped() const { return stopped_; }
    // The start, the milestones that were passed, and the end of a complete pass.
    const std::vector<Point>& milestones() const { return milestones_; }
    Expr milestone_time(std::size_t index) const;
    const std::vector<EventPoint>& events() const { return events_; }
    // Each variable's largest magnitude so far; 1 if it has not been told from zero.
    const std::vector<double>& scales() const { return scales_; }
    // The time of the last check, or of the breakdown.
    const Estimate& last_time() const { return last_.t; }

    PassReport report() const;
    void transfer(Archive& archive);

private:
    bool pass_milestones(const Mpfr& time);
    bool check(const Mpfr& time, Point& point);
    bool accept(const Point& point);
    void end_early();
    void end_at(Point end);
    double worst_error(const Point& point) const;
    double fraction_at(const Mpfr& time) const;

    RegularStart regular_start_;
    const Task task_;  // from that start, if it is singular
    Widths widths_;
    std::unique_ptr<Solver> solver_;
    Mpfr start_;
    Mpfr span_;
    Mpfr next_milestone_;

    Ending ending_ = Ending::none;
    bool stopped_ = false;
    std::string cause_;
    std::vector<Point> milestones_;
    std::vector<double> losses_;  // at each milestone
    std::vector<EventPoint> events_;
    std::vector<double> largest_;
    std::vector<double> scales_;
    Point last_;
};

}  // namespace ulpine::detail::reference
