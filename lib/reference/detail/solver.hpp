#pragma once

#include "lib/reference/detail/estimate.hpp"

namespace ulpine::detail::reference {

// What a pass is to solve.
struct Task {
    Problem problem;
    Expr until;
    std::vector<Expr> initial_errors{};  // empty if the start is exact
    int threads = 0;
};

struct EventPoint {
    int event;
    Point point;
};

enum class Ending {
    none,
    complete,   // at `until`, or at a stopping event
    parted,     // the errors are as large as the values
    disputed,   // the two runs differ on an event
    failed,     // both broke down at the same time
    faltered,   // one broke down alone
    undecided,  // the proof cannot tell a sign, or count the events
    too_slow,   // the proof costs too much
};

inline bool is_breakdown(Ending ending) { return ending == Ending::failed || ending == Ending::faltered; }

// Times this close, relative to the time elapsed, belong to one singularity.
inline constexpr double same_singularity = -24;

// An error of this size, relative to the scale, no longer measures anything.
inline constexpr double parting_error = -8;

// Why a solver did not reach a time. If it is complete, an event stopped it at the point.
struct Halt {
    Ending ending;
    std::string cause;
    Point point;
};

// Gives the solution with its errors, at times that do not go back. If the monitor throws, it stays valid and
// the call can be made again. `scales` are the log sizes of the variables so far.
class Solver {
public:
    virtual ~Solver() = default;

    virtual Point initial() const = 0;

    // False if it ends before that time: see halt().
    virtual bool sample_at(const Mpfr& time, const std::vector<double>& scales, Point& point) = 0;
    virtual Halt halt(const std::vector<double>& scales) = 0;

    // The values alone, if that is quicker and the errors of this step hold for them.
    virtual bool sample_unchecked(const Mpfr& /*time*/, Sample& /*sample*/) { return false; }
    virtual Mpfr step_start() = 0;
    // Of an estimate's fine run.
    virtual long steps() { return 0; }
    virtual std::string breakdown_cause() { return "the solution has a singularity"; }

    // Completes the step under way, so that its events are known.
    virtual void finish_step() {}

    // The events up to `end`, in order. False, with the `disputed` one, if they are in doubt.
    virtual bool events_until(const Point& end, const std::vector<double>& scales,
                              std::vector<EventPoint>& events, int& disputed) = 0;

    // What a proof had to assume, if anything.
    virtual std::string assumption() const { return {}; }

    virtual void transfer(Archive& archive) = 0;
};

// The variable that is exactly zero at the event, or -1.
inline int vanishing_variable(const Event& event) {
    const Expr& when = event.when.is(Op::negate) ? event.when.left() : event.when;
    return when.kind() == Expr::Kind::variable ? when.index() : -1;
}

}  // namespace ulpine::detail::reference
