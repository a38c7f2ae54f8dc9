#pragma once

#include "lib/integrate/schedule.hpp"
#include "lib/proof/checker.hpp"
#include "lib/proof/detail/ellipsoid.hpp"
#include "lib/proof/detail/equations.hpp"
#include "lib/proof/detail/growth.hpp"

namespace ulpine {

// What has been proved: at `clock`, each solution is at `centre` plus a member of `errors`, and each watched
// function has its sign in `sides`, where 0 claims nothing. The floors follow those signs.
class Checker::Proof {
public:
    Proof(const System& problem, const Expr& until, std::span<const Expr> initial_errors, int width);

    Interval time_at(const Interval& place) const;
    // The times of the run that are within so many roundings of this one.
    Interval near_time(const Interval& time, double multiple) const;
    // The variables within `multiple` times the radii of the centre, and then the time.
    std::vector<Interval> box(double multiple) const;
    // Whether a step of these equations can start anywhere in a box.
    static bool is_regular(const detail::proof::Equations* equations, std::span<const Interval> inputs);
    // Ends a step at a state that is known to within `rest` of `end`, beside the errors that are carried.
    void move_to(const Rational& place, std::span<const Interval> end, detail::proof::Bounds rest,
                 double share);
    // After the schedule has moved on.
    void read_due();
    bool needs_bridge() const { return blocked >= 0 || clock >= horizon; }

    const System& system;
    int bits;
    ConstantEvaluator constants;
    Interval start_time, end_time, span;
    detail::proof::SwitchedSystem switched;

    Schedule schedule;
    std::optional<Interval> due;  // the clock at its next events
    Rational horizon;             // just before that, or else 1

    Rational clock;
    std::vector<Mpfr> centre;
    detail::proof::Ellipsoid errors;
    std::vector<int> sides;
    int blocked = -1;  // a watched function that the next move must take across, or past, zero
    std::vector<ProvedEvent> events;
    bool stopped = false;
    std::string assumption;

    // Choices that keep the bounds tight.
    long steps = 0;
    int jacobian_order = 12;

    // The last move: models of the solutions, in the fraction of `step_length`.
    Rational step_start, step_length;
    std::vector<detail::proof::Model> path;
};

namespace detail::proof {

StepVerdict check_step(Checker::Proof& proof, const ProposedStep& step);
std::optional<ProofObstacle> cross_bridge(Checker::Proof& proof, double log_length,
                                          std::span<const double> log_scales);

}  // namespace detail::proof
}  // namespace ulpine
