#pragma once

#include "lib/integrate/pile_up.hpp"
#include "lib/reference/detail/pace.hpp"
#include "lib/reference/detail/proposer.hpp"
#include "lib/reference/detail/solver.hpp"

namespace ulpine::detail::reference {

// One run whose every step is proved. Its errors are the radii of the enclosure. `task` must outlive it.
class ProvedRun final : public Solver {
public:
    ProvedRun(const Task& task, const Widths& widths, Monitor monitor);

    Point initial() const override { return initial_; }
    bool sample_at(const Mpfr& time, const std::vector<double>& scales, Point& point) override;
    Halt halt(const std::vector<double>& scales) override;
    Mpfr step_start() override { return checker_.time_at(Interval::of(checker_.step_start())).low; }
    bool events_until(const Point& end, const std::vector<double>& scales, std::vector<EventPoint>& events,
                      int& disputed) override;
    std::string assumption() const override { return checker_.assumption(); }
    void transfer(Archive& archive) override;

private:
    Estimate estimate_of(const Interval& values) const;
    Point point_of(const ProvedEvent& event) const;
    Point present() const;
    void advance(const std::vector<double>& scales);
    void note_resets();
    void report_progress();
    double estimate_seconds() const;

    const Task& task_;
    Widths widths_;
    Monitor monitor_;
    Checker checker_;
    Proposer proposer_;
    Point initial_;
    Ending ending_ = Ending::none;
    std::string cause_;
    long bridges_in_a_row_ = 0;
    std::vector<Interval>
        earlier_;  // the state at the last time asked for, as far as that lay in earlier steps

    std::size_t noted_ = 0;  // events
    std::map<int, PileUp> pile_ups_;

    Pace pace_;
    double reported_at_ = 0;
    std::optional<double> estimate_seconds_;
};

}  // namespace ulpine::detail::reference
