#include "lib/reference/detail/planner.hpp"

#include <utility>

#include "lib/base/number_text.hpp"
#include "lib/reference/detail/blind_spots.hpp"
#include "lib/reference/detail/pace.hpp"
#include "lib/run/stiffness.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::reference {
namespace {

constexpr int pilot_bits = 128;
constexpr int longest_first_pass = 224;
constexpr double usual_loss = 16;         // what the errors of a regular orbit grow by
constexpr double usual_proved_loss = 38;  // and their bound
constexpr double spare_bits = 12;
constexpr int fruitless_limit = 3;

// Rows are put before or after a reset with this many bits, and those of their longest numbers. Radau
// would be too slow with more than the latter.
constexpr int reset_bits = 192;
// Of PS, times the variables, beyond which a proof of a stiff problem is not begun.
constexpr double most_stiff_steps = 3e4;
constexpr std::string_view stiff_reason = "the problem is stiff";

int patient_bits_of(const Task& task) {
    if (task.problem.system.functor)
        throw InputError("a reference needs the equations of a functor: use traced_problem()");
    return 256 + 2 * longest_number(task.problem.system, task.until);
}

}  // namespace

Planner::Planner(const Task& task, const ReferenceOptions& options, Judged judged, std::vector<Expr> times)
    : options_(options),
      patient_bits_(patient_bits_of(task)),
      deciding_bits_(deciding_bits(task.problem.system)),
      widths_{pilot_bits, clock_bits(task.problem.system.start, task.until)} {
    if (options.digits < 1 || options.digits > ReferenceOptions::digit_limit)
        throw InputError("digits: must be from 1 to " + std::to_string(ReferenceOptions::digit_limit));
    if (options.max_bits < ReferenceOptions::least_bits || options.max_bits > Precision::max_bits) {
        throw InputError("max_bits: must be from " + std::to_string(ReferenceOptions::least_bits) + " to " +
                         std::to_string(Precision::max_bits));
    }
    const double stiff_steps =
        options.proof == ProofMode::required ? 0 : steps_if_stiff(task.problem, task.until);
    widths_.stiff = stiff_steps > 0;
    if (task.problem.system.has_resets()) {
        times.push_back(task.until);
        for (const Event& event : task.problem.system.events)
            times.insert(times.end(), event.at.begin(), event.at.end());
        deciding_bits_ =
            std::max(deciding_bits_, (widths_.stiff ? 0 : reset_bits) + 2 * longest_in(std::move(times)));
    }
    // Its equations balance terms that are so many times its slopes.
    if (widths_.stiff) widths_.cancelled += std::max(0, floor_to_int(log_size(stiff_steps)) - 4);
    const auto suits = [&](const Widths& fixed) {
        return judged == Judged::all_rows && !widths_.stiff && deciding_bits_ == 0 &&
               bits_for(options.digits) + 10 + widths_.cancelled < -fixed.drift() &&
               suits_double_double(task.problem.system, task.until);
    };
    widths_.estimate_suits_double_double =
        first_bits() > Widths::double_double().bits && suits(Widths::double_double());
    if (options.proof == ProofMode::automatic) widths_.cost_limit = judged == Judged::each_value ? 5 : 2;
    widths_.proved = true;
    widths_.bits = first_bits();
    if (options.proof == ProofMode::off) give_up_proof("`--proof off`", false);
    if (stiff_steps * task.problem.system.size() > most_stiff_steps) give_up_proof({}, false);
    if (options.double_first && options.proof != ProofMode::required && widths_.cancelled == 0 &&
        suits(Widths::in_double()))
        after_double_ = std::exchange(widths_, Widths::in_double());
}

void Planner::give_up_proof(const std::string& reason, bool at_a_place) {
    proof_ = {false, widths_.stiff ? std::string(stiff_reason) : reason, at_a_place && !widths_.stiff};
    widths_.proved = false;
    widths_.kind = widths_.estimate_suits_double_double ? ScalarKind::double_double : ScalarKind::mpfr;
    widths_.bits = widths_.is_mpfr() ? first_bits() : Widths::double_double().bits;
    furthest_ = last_breakdown_ = -1;
    fruitless_ = 0;
}

// More bits may tell a sign that rounding hid. They are tried for longer at the very start, where a pass
// costs little, and for as long as they take the proof further.
bool Planner::must_repeat_undecided(const PassReport& report) {
    const bool helped = report.reached == 0 || report.reached > last_breakdown_ * (1 + 1e-7);
    last_breakdown_ = report.reached;
    if (report.ending == Ending::undecided &&
        widths_.bits < std::min(options_.max_bits, patient_bits_ + (helped ? 4096 : 0))) {
        widths_.bits = std::min(2 * widths_.bits, options_.max_bits);
        return true;
    }
    const bool at_a_place = report.ending == Ending::undecided;
    const std::string reason = at_a_place ? breakdown_text(report.time, report.cause) : report.cause;
    if (options_.proof == ProofMode::required) {
        proof_ = {false, obstacle_ = reason, true};
        return false;
    }
    give_up_proof(reason, at_a_place);
    return true;
}

ProofStatus Planner::proof_status(const PassReport& report) const {
    if (!proof_.failure.empty()) return proof_;
    if (widths_.is_double()) return {false, "the run is long; `--proof required` waits for it", false};
    return {report.assumption.empty(), report.assumption, !report.assumption.empty()};
}

int Planner::first_bits() const {
    int bits =
        floor_to_int(bits_after_loss(widths_.proved ? usual_proved_loss : usual_loss)) - widths_.cancelled;
    if (bits > longest_first_pass) bits = pilot_bits;
    bits = std::max(bits, deciding_bits_ + 64);
    return std::min(bits + widths_.cancelled, options_.max_bits);
}

bool Planner::must_leave_fixed_width(const PassReport& report, double shortfall) {
    if (report.ending == Ending::complete && shortfall <= 0 && report.cancelled <= widths_.cancelled)
        return false;
    if (widths_.is_double()) {
        widths_ = after_double_;
        return true;
    }
    const bool saturated = report.ending == Ending::parted && report.loss > 40;
    const double wanted = saturated                           ? bits_after_parting(report)
                          : report.ending == Ending::complete ? bits_after_loss(report.loss)
                                                              : 0;
    widths_.kind = ScalarKind::mpfr;
    widths_.bits = floor_to_int(std::clamp<double>(wanted, first_bits(), options_.max_bits));
    return true;
}

double Planner::bits_after_loss(double loss) const {
    const Widths wide{.bits = 1000, .cancelled = widths_.cancelled, .proved = widths_.proved};
    return bits_for(options_.digits) + loss + wide.bits + wide.drift() + spare_bits;
}

// An extrapolation from a short way is first tested by a pass that costs a few percent of the last one.
double Planner::bits_after_parting(const PassReport& report) const {
    const double bits = widths_.bits;
    const double wanted = bits_after_loss(report.full_loss + 0.04 * (report.full_loss - report.loss));
    if (fruitless_ > 0) return 2 * bits;
    if (wanted > 4.5 * bits) return std::min(wanted / 3, 4 * bits);
    return std::max(wanted, 1.25 * bits);
}

bool Planner::is_singular(const PassReport& report) const {
    if (!is_breakdown(report.ending) || !widths_.is_mpfr()) return false;
    // One run may step across a mild singularity. The place where the other fails then recurs.
    const bool recurs = std::abs(report.reached - last_breakdown_) < 1e-7 * report.reached;
    return widths_.bits >= options_.max_bits ||
           (widths_.bits >= patient_bits_ && (report.ending == Ending::failed || recurs));
}

bool Planner::must_repeat(const PassReport& report, double shortfall) {
    if (!widths_.is_mpfr()) return must_leave_fixed_width(report, shortfall);
    if (report.ending == Ending::undecided || report.ending == Ending::too_slow)
        return must_repeat_undecided(report);
    const int bits = widths_.bits;
    double wanted = shortfall > 0 ? bits + shortfall + spare_bits : bits;
    if (is_breakdown(report.ending) && !is_singular(report)) {
        wanted = std::max(std::min(2 * bits, patient_bits_), bits + bits / 4);
        last_breakdown_ = report.reached;
    } else if (report.ending == Ending::disputed) {
        if (++disputes_ >= fruitless_limit) {
            obstacle_ =
                report.cause + " even at " + std::to_string(bits) + " bits; an event may only touch zero";
            return false;
        }
        wanted = 1.25 * bits;
    } else if (report.ending == Ending::parted || shortfall > 0) {
        const double error = report.ending == Ending::parted ? report.loss + widths_.drift() : shortfall;
        const bool gained = report.reached > furthest_ || error < least_error_ - 8;
        fruitless_ = gained ? 0 : fruitless_ + 1;
        furthest_ = std::max(furthest_, report.reached);
        least_error_ = error;
        if (report.ending == Ending::parted) wanted = bits_after_parting(report);
    }
    if (report.ending == Ending::complete) {
        // Times need the digits even if every value is exact, and an event at the end may yet lie beyond it.
        const double least =
            std::max<double>(bits_for(options_.digits), report.event_at_end ? patient_bits_ : 0);
        wanted = std::max(wanted, std::min<double>(least, options_.max_bits));
    }
    const int unforeseen = std::max(0, report.cancelled - widths_.cancelled);
    blind_ = !widths_.proved && (unforeseen > 0 || widths_.coarse_bits() < deciding_bits_);
    const int added = unforeseen > 0 ? unforeseen + 8 : 0;
    if (wanted + added <= bits && !blind_) {
        obstacle_.clear();
        return false;
    }
    if (bits >= options_.max_bits) {
        obstacle_ = "the limit of " + std::to_string(bits) + " bits (--max-bits) is reached";
        return false;
    }
    if (!blind_ && fruitless_ >= fruitless_limit && bits >= 3 * patient_bits_) {
        obstacle_ = (report.cause.empty() ? "the errors do not fall" : report.cause) + " even at " +
                    std::to_string(bits) + " bits";
        return false;
    }
    widths_.cancelled += added;
    widths_.bits = floor_to_int(std::min<double>(wanted + added + 1, options_.max_bits));
    return true;
}

Monitor Planner::announce(const Progress& progress) const {
    const std::string label = std::to_string(widths_.bits) + " bits";
    progress.stage("at " + label);
    return [&progress, label, pace = Pace(), told = false](double fraction) mutable {
        if (progress.monitor) progress.monitor(fraction);
        const double expected = told ? 0 : pace.expected_seconds(fraction).value_or(0);
        if (expected < 7) return;
        told = true;
        progress.note("at " + label + " the expected time is " + format_duration(expected));
    };
}

void Planner::transfer(Archive& archive, int version) {
    if (version == 1) {
        widths_.stiff = false;
        give_up_proof("the checkpoint is that of a checked estimate", false);
    } else {
        archive(widths_.proved, proof_.failure, proof_.failed_at_a_place);
        if (!widths_.proved) widths_.stiff = proof_.failure == stiff_reason;
    }
    archive(widths_.bits, widths_.cancelled, furthest_, least_error_, fruitless_, disputes_, last_breakdown_);
    if (widths_.bits < ReferenceOptions::least_bits || widths_.bits > options_.max_bits) Archive::refuse();
}

std::string breakdown_text(const Estimate& time, const std::string& cause) {
    const int digits = floor_to_int(std::clamp(digits_of(time, 0), 1.0, 16.0));
    return cause + " near t = " + short_decimal(time.is_resolved() ? time.value : Mpfr(0), digits);
}

}  // namespace ulpine::detail::reference
