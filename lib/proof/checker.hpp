#pragma once

// Proves that steps proposed by anyone stay near the exact solution. docs/proofs.md gives each inequality.

#include <memory>
#include <optional>
#include <span>

#include "lib/base/archive.hpp"
#include "lib/integrate/system.hpp"
#include "precision/interval.hpp"

namespace ulpine {

// A polynomial that may be near the solution. A wrong one can only fail, or widen the enclosure.
struct ProposedStep {
    Rational length;  // on the clock
    std::vector<std::vector<Mpfr>>
        terms;      // of each variable, by powers of the fraction of the step, from the first
    int order = 0;  // to which the equations are expanded along it
    std::vector<double> log_tolerances;  // the errors that the step may add
};

struct StepVerdict {
    enum Kind {
        proved,       // whole, or as far as a watched function keeps its sign
        inaccurate,   // it misses the tolerances, or a function's domain, by 2^log_excess
        too_long,     // for a tight bound on the growth of errors
        needs_bridge  // no step can start here
    };
    Kind kind;
    double log_excess = 0;  // when proved, positive if the next step should be shorter
};

// Why a proof cannot go on.
struct ProofObstacle {
    enum Kind {
        singular,   // the solution ends here, or is not unique; or it comes too near that for these bits
        undecided,  // a sign or the number of events cannot be told
    };
    Kind kind;
    std::string cause;
};

struct ProvedEvent {
    int event;
    Interval time;
    std::vector<Interval> state;  // before it sets any
};

// An enclosure of every solution, which moves on as steps are proved. Its clock is exact, and runs from 0 at
// the start to 1 at `until`. `system` must outlive it.
class Checker {
public:
    // `initial_errors` bound those of the initial values, unless empty.
    Checker(const System& system, const Expr& until, std::span<const Expr> initial_errors, int bits);
    ~Checker();

    const Rational& clock() const;
    // No step may pass it: it is 1, or lies just before a timed event.
    const Rational& horizon() const;
    const Interval& span() const;
    Interval time_at(const Interval& clock) const;
    Interval clock_at(const Interval& time) const;

    // The state at the clock is within the radii of the centre.
    const std::vector<Mpfr>& centre() const;
    std::vector<Mpfr> radii() const;

    // The equations that the next step must solve, with their switches frozen; null if only a bridge can go
    // on. They keep their address for as long as a copy of the pointer lives.
    std::shared_ptr<const std::vector<Expr>> equations();

    StepVerdict check(const ProposedStep& step);

    // Crosses a point where a watched function is zero or the equations are not smooth, in one step of first
    // order. `log_length` is that of an ordinary step, and `log_scales` are the variables' usual sizes.
    std::optional<ProofObstacle> bridge(double log_length, std::span<const double> log_scales);

    // Of the last step or bridge, which ends at the clock: its start, and the state at those of the times
    // that it holds. Of a bridge in which events set the state, it is that after them.
    const Rational& step_start() const;
    std::vector<Interval> state_at(const Interval& clock) const;

    const std::vector<ProvedEvent>& events() const;
    bool stopped() const;

    // Empty, or what had to be assumed. The enclosure then holds only if that is so.
    const std::string& assumption() const;

    // All but the last step's polynomial.
    void transfer(Archive& archive);

    class Proof;

private:
    std::unique_ptr<Proof> proof_;
};

}  // namespace ulpine
