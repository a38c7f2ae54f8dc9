#include "lib/proof/checker.hpp"

#include <algorithm>

#include "lib/proof/detail/proof.hpp"
#include "precision/errors.hpp"
#include "precision/float_mode.hpp"

namespace ulpine {
namespace {

using detail::proof::Bound;
using detail::proof::Bounds;

// The checker's own numbers are this much wider than the state.
constexpr int checker_guard_bits = 16;

void transfer_interval(Archive& archive, Interval& interval) { archive(interval.low, interval.high); }

}  // namespace

Checker::Proof::Proof(const System& problem, const Expr& until, std::span<const Expr> initial_errors,
                      int width)
    : system(problem),
      bits(width),
      start_time(constants.enclose(system.start, WorkingBits::current())),
      end_time(constants.enclose(until, WorkingBits::current())),
      span(constants.enclose(until - system.start, WorkingBits::current())),
      switched(system, span.sign(), constants),
      schedule(system, until),
      errors(system.size()) {
    read_due();
    std::vector<Interval> initial;
    Bounds given(system.size());
    for (int i = 0; i < system.size(); ++i) {
        initial.push_back(constants.enclose(system.initial[i], WorkingBits::current()));
        if (!initial.back().is_bounded()) evaluate(system.initial[i], bits);  // which says what is wrong
        if (initial.back().doubtful)
            assumption = "the starting value of '" + system.names[i] + "' cannot be enclosed";
        if (!initial_errors.empty()) given[i] = Bound(to_ball(constants.enclose(initial_errors[i], 32)));
    }
    if (span.doubtful || start_time.doubtful) assumption = "the start or the end time cannot be enclosed";
    move_to(0, initial, given, 64);
    const auto first = switched.typed().watched.over_box(box(1));
    sides = switched.sides_in(box(1), first.values);
    // Whether an event lies at the very start, and so does not count, is a question about a constant.
    Substitution at_start(system.initial, system.start);
    for (std::size_t j = 0; j < system.events.size(); ++j) {
        if (sides[j] == 0 && first.values[j].is_bounded() && !first.values[j].is_zero())
            sides[j] = constants.enclose(at_start(system.events[j].when), 8).sign();
    }
}

void Checker::Proof::read_due() {
    due.reset();
    horizon = 1;
    const auto& next = schedule.next();
    if (!next) return;
    due = next->at_end
              ? Interval::of(Mpfr(1))
              : intersection(constants.enclose(next->time - system.start, WorkingBits::current()) / span,
                             {Mpfr(0), Mpfr(1)});
    horizon = exactly(due->low - ldexp(due->low, -bits)).value();
}

Interval Checker::Proof::time_at(const Interval& place) const {
    if (place.is_point() && place.low == 1) return end_time;
    return intersection(start_time + span * place, hull(start_time, end_time));
}

Interval Checker::Proof::near_time(const Interval& time, double multiple) const {
    const Mpfr blur = ldexp(magnitudes(time).high + magnitudes(time - start_time).high, -bits) * multiple;
    return intersection(time + Interval{-blur, blur}, hull(start_time, end_time));
}

std::vector<Interval> Checker::Proof::box(double multiple) const {
    std::vector<Interval> inputs;
    const Bounds radii = errors.radii();
    inputs.reserve(centre.size() + 1);
    for (std::size_t i = 0; i < centre.size(); ++i)
        inputs.push_back(Interval::around(centre[i], (radii[i] * Bound(multiple)).to_mpfr()));
    inputs.push_back(multiple == 1 ? time_at(Interval::of(clock))
                                   : near_time(time_at(Interval::of(clock)), multiple));
    return inputs;
}

bool Checker::Proof::is_regular(const detail::proof::Equations* equations, std::span<const Interval> inputs) {
    if (equations == nullptr) return false;
    const auto slopes = equations->slopes.over_box(inputs), jacobian = equations->jacobian.over_box(inputs);
    return slopes.is_defined() && std::ranges::all_of(slopes.values, &Interval::is_bounded) &&
           jacobian.is_defined() && !jacobian.unbounded && equations->watched.over_box(inputs).is_defined();
}

void Checker::Proof::move_to(const Rational& place, std::span<const Interval> end, Bounds rest,
                             double share) {
    step_start = std::exchange(clock, place);
    centre.resize(rest.size());
    for (std::size_t i = 0; i < rest.size(); ++i) {
        centre[i] = rounded(end[i].middle(), bits);
        rest[i] += Bound(end[i].radius(centre[i]));
    }
    errors.add(rest, share);
}

Checker::Checker(const System& system, const Expr& until, std::span<const Expr> initial_errors, int bits) {
    const DefaultFloatMode mode;
    use_flint_on_this_thread();
    const WorkingBits width(bits + checker_guard_bits);
    proof_ = std::make_unique<Proof>(system, until, initial_errors, bits);
}

Checker::~Checker() {
    proof_.reset();
    detail::proof::DigitRows::free_spare_memory();
}

const Rational& Checker::clock() const { return proof_->clock; }
const Rational& Checker::horizon() const { return proof_->horizon; }
const Interval& Checker::span() const { return proof_->span; }
const std::vector<Mpfr>& Checker::centre() const { return proof_->centre; }
const Rational& Checker::step_start() const { return proof_->step_start; }
const std::vector<ProvedEvent>& Checker::events() const { return proof_->events; }
bool Checker::stopped() const { return proof_->stopped; }
const std::string& Checker::assumption() const { return proof_->assumption; }

Interval Checker::time_at(const Interval& clock) const {
    const WorkingBits width(proof_->bits + checker_guard_bits);
    return proof_->time_at(clock);
}

Interval Checker::clock_at(const Interval& time) const {
    const WorkingBits width(proof_->bits + checker_guard_bits);
    return (time - proof_->start_time) / proof_->span;
}

std::vector<Mpfr> Checker::radii() const {
    const DefaultFloatMode mode;
    std::vector<Mpfr> radii;
    for (const Bound& radius : proof_->errors.radii()) radii.push_back(radius.to_mpfr());
    return radii;
}

std::shared_ptr<const std::vector<Expr>> Checker::equations() {
    const WorkingBits width(proof_->bits + checker_guard_bits);
    const auto frozen = proof_->needs_bridge() ? nullptr : proof_->switched.frozen(proof_->sides);
    return {frozen, frozen ? &frozen->expressions : nullptr};
}

StepVerdict Checker::check(const ProposedStep& step) {
    const DefaultFloatMode mode;
    if (step.length <= 0 || step.length + clock() > horizon() || step.terms.size() != centre().size() ||
        step.log_tolerances.size() != centre().size())
        throw InputError(
            "a proposed step must stay within the clock, and have a polynomial for each variable");
    const WorkingBits width(proof_->bits + checker_guard_bits);
    return detail::proof::check_step(*proof_, step);
}

std::optional<ProofObstacle> Checker::bridge(double log_length, std::span<const double> log_scales) {
    const DefaultFloatMode mode;
    const WorkingBits width(proof_->bits + checker_guard_bits);
    return detail::proof::cross_bridge(*proof_, log_length, log_scales);
}

std::vector<Interval> Checker::state_at(const Interval& clock) const {
    const DefaultFloatMode mode;
    const WorkingBits width(proof_->bits + checker_guard_bits);
    std::vector<Interval> state;
    if (proof_->path.empty()) return state;
    const Interval length = Interval::of(proof_->step_length);
    const Interval held{Mpfr(0), (Interval::of(proof_->clock - proof_->step_start) / length).high};
    const Interval s = intersection((clock - Interval::of(proof_->step_start)) / length, held);
    if (s.is_empty()) return state;
    for (const detail::proof::Model& model : proof_->path) state.push_back(model.at(s));
    return state;
}

void Checker::transfer(Archive& archive) {
    Proof& proof = *proof_;
    {
        const WorkingBits width(proof.bits);
        archive(proof.centre);
    }
    const WorkingBits width(proof.bits + checker_guard_bits);
    std::string clock = proof.clock.get_str();
    archive(clock, proof.sides, proof.blocked, proof.stopped, proof.assumption, proof.steps,
            proof.jacobian_order);
    proof.errors.transfer(archive);
    proof.schedule.transfer(archive);
    proof.read_due();
    archive.resize(proof.events);
    for (ProvedEvent& event : proof.events) {
        archive(event.event);
        if (event.event < 0 || event.event >= std::ssize(proof.system.events)) Archive::refuse();
        transfer_interval(archive, event.time);
        event.state.resize(proof.centre.size());
        for (Interval& value : event.state) transfer_interval(archive, value);
    }
    if (!archive.reading()) return;
    if (proof.clock.set_str(clock, 10) != 0 || proof.clock.get_den() == 0 ||
        proof.blocked >= std::ssize(proof.switched.functions()))
        Archive::refuse();
    proof.step_start = proof.clock;
    proof.path.clear();
}

}  // namespace ulpine
