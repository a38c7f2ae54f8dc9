#include "studies/validate/evidence/fault_search.hpp"

#include "lib/expr/constant.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::validation {
namespace {

constexpr std::size_t most_fitted_in_full = 6;
constexpr Real least_gain = 10;
constexpr Real nudge = 1e-6L;

// A change is in the fault's own unit.
class FaultFit {
public:
    FaultFit(LocalErrors& local, const RunSettings& settings, const MethodSearch& methods,
             const Errors& stated)
        : local_(local), settings_(settings), methods_(methods), stated_(stated) {}

    struct Guess {
        const Fault* fault;
        Real change;
        Real rest;
    };

    // From a few rows, by one step of Newton's method; or that the term is missing, or has the other sign.
    Guess first_guess(const Fault& fault) {
        Guess best{&fault, 0, HUGE_VALL};
        const auto consider = [&](Real change) {
            const std::optional<Errors> there = misses(fault, change, true);
            const Real rest = there ? length(*there) : HUGE_VALL;
            if (rest < best.rest) best = {&fault, change, rest};
        };
        const std::optional<Errors> near = misses(fault, nudge, true);
        if (!near) return best;
        const Errors slope = minus(Errors(stated_.begin(), stated_.begin() + std::ssize(*near)), *near);
        if (length(slope) == 0) return best;
        const Real linear = inner(stated_, slope) / inner(slope, slope) * nudge;
        best = {&fault, linear, length(minus(stated_, slope, linear / nudge))};
        if (std::abs(linear) > 0.05 && fault.kind != Fault::Kind::added_term) {
            consider(-1);
            consider(-2);
        }
        return best;
    }

    // Gauss-Newton steps, beside the rival patterns.
    std::optional<FittedFault> refine(const Guess& guess) {
        const Fault& fault = *guess.fault;
        Real change = guess.change;
        for (int iteration = 0;; ++iteration) {
            const std::optional<Errors> here = misses(fault, change, false);
            const std::optional<Errors> near = here ? misses(fault, change + nudge, false) : std::nullopt;
            if (!near) return std::nullopt;
            const PatternFit fit = methods_.best_fit(local_, *here, minus(*here, *near));
            const Real step = fit.last_factor * nudge;
            const bool has_settled = std::abs(fit.last_factor) * fit.last_length <= fit.rest / 2 ||
                                     std::abs(step) < 1e-12L * std::abs(change);
            if (has_settled || iteration == 8)
                return judged(fault, change, *here, fit, length(minus(*here, *near)));
            change += step;
        }
    }

private:
    static Real value_at(const Fault& fault, Real change) {
        return static_cast<Real>(evaluate(fault.stated + fault.unit * Expr(change), 64));
    }

    std::optional<Errors> misses(const Fault& fault, Real change, bool few) try {
        if (!std::isfinite(change)) return std::nullopt;
        return local_.misses({fault.problem_with(fault.stated + fault.unit * Expr(change)), settings_}, few);
    } catch (const InputError&) {
        return std::nullopt;
    }

    std::optional<FittedFault> judged(const Fault& fault, Real change, const Errors& left,
                                      const PatternFit& fit, Real by_nudge) {
        const auto held_out = [&](const Errors& errors) {
            return fit_patterns(errors, {}, local_.is_fitted()).held_out;
        };
        // Round-off with a bias acts as a change in the last digits of a number.
        if (std::abs(change) < std::ldexp(300.0L, -local_.table.subject.scan.solver_bits))
            return std::nullopt;
        if (fit.last_length == 0 || !(held_out(left) < held_out(stated_) / 2)) return std::nullopt;
        const Real rest = std::max(methods_.best_fit(local_, left).held_out, local_.noise() / 10);
        FittedFault found{fault, value_at(fault, change)};
        found.gain = held_out(stated_) / rest;
        found.over_rivals = methods_.best_fit(local_, stated_).held_out / rest;
        // The rivals are only near to the true truncation, and the part that they miss may look like the
        // fault.
        const Real nudges =
            3 * std::max(fit.rest, fit.held_out) / fit.last_length + 0.03L * length(left) / by_nudge;
        const Real doubt = std::abs(approximate(fault.unit)) * (nudges * nudge + 1e-4L * std::abs(change));
        const bool is_near_zero = fault.kind != Fault::Kind::added_term && std::abs(change + 1) < 0.1;
        const std::optional<Errors> at_zero = is_near_zero ? misses(fault, -1, false) : std::nullopt;
        if (std::abs(found.value) <= doubt || (at_zero && length(*at_zero) < 2 * length(left)))
            found.value = 0;
        const Real stated = value_at(fault, 0);
        const RoundNumber round = round_number_near(found.value, 1e-4L);
        found.is_round = found.value == 0 || (round.digits > 0 && std::abs(round.value - found.value) <
                                                                      std::abs(stated - found.value) / 100);
        if (found.value != 0)
            found.digits = std::clamp(
                static_cast<int>(std::log10(std::abs(found.value) /
                                            std::min(doubt, std::abs(found.value - stated) / 300))),
                1, 15);
        found.gain_alone = held_out(stated_) / held_out(left);
        if (found.gain < least_gain) return std::nullopt;
        found.problem = fault.problem_with(fault.stated + fault.unit * Expr(change));
        return found;
    }

    LocalErrors& local_;
    const RunSettings& settings_;
    const MethodSearch& methods_;
    const Errors& stated_;
};

}  // namespace

std::optional<FittedFault> search_faults(LocalErrors& local, const RunSettings& settings,
                                         const MethodSearch& methods) {
    local.renew_budget();
    const std::optional<Errors> stated = local.misses({local.exact().problem, settings});
    // With fewer, one free number and its rivals could fit by chance.
    if (!stated || std::ranges::count(local.is_fitted(), false) < 2) return std::nullopt;
    FaultFit fit(local, settings, methods, *stated);
    const std::vector<Fault> faults = possible_faults(local.table);
    std::vector<FaultFit::Guess> guesses;
    guesses.reserve(faults.size());
    for (const Fault& fault : faults) guesses.push_back(fit.first_guess(fault));
    std::ranges::stable_sort(guesses, {}, &FaultFit::Guess::rest);
    guesses.resize(std::min(guesses.size(), most_fitted_in_full));
    std::ranges::sort(guesses, {}, &FaultFit::Guess::fault);
    std::optional<FittedFault> best;
    for (const FaultFit::Guess& guess : guesses) {
        Errors few = *stated;
        few.resize(std::min(few.size(), LocalErrors::few_rows * local.table.width()));
        if (!(guess.rest < 0.8 * length(few))) continue;
        const std::optional<FittedFault> found = fit.refine(guess);
        if (!found) continue;
        const auto is_named = [](const FittedFault& one) { return one.fault.kind == Fault::Kind::constant; };
        if (!best || found->gain > 10 * best->gain ||
            (found->gain > best->gain / 10 && found->is_round && !best->is_round && is_named(*found)))
            best = found;
    }
    return best;
}

}  // namespace ulpine::detail::validation
