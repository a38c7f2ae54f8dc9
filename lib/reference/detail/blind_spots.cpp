#include "lib/reference/detail/blind_spots.hpp"

#include <unordered_set>

#include "lib/expr/rounding_noise.hpp"
#include "lib/expr/transform.hpp"
#include "lib/kernels/bound_tape.hpp"

namespace ulpine::detail::reference {
namespace {

// The margin between the two runs covers a loss of this many bits.
constexpr int usual_cancellation = 12;

// The start, the initial values, and the constants in the equations and events.
std::vector<Expr> constants_of(const System& system) {
    Tape tape(system.size());
    for (const Expr& derivative : system.derivatives) tape.add(derivative);
    std::vector<Expr> constants = system.initial;
    for (const Event& event : system.events) {
        tape.add(event.when);
        for (const Assignment& assignment : event.set) tape.add(assignment.value);
    }
    constants.push_back(system.start);
    for (int slot = 0; slot < tape.slot_count(); ++slot) {
        if (tape.content(slot).is_constant()) constants.push_back(tape.content(slot));
    }
    return constants;
}

int fraction_bits(const Rational& value) {
    return static_cast<int>(
        std::max(mpz_sizeinbase(value.get_num_mpz_t(), 2), mpz_sizeinbase(value.get_den_mpz_t(), 2)));
}

// A factor of at most 1 that vanishes with each root of which the expression is a multiple.
Expr root_factor(const Expr& e) {
    if (e.is_constant() || e.kind() != Expr::Kind::operation) return 1;
    if (e.is(Op::multiply))
        return e.left().identity() == e.right().identity() ? root_factor(e.left())
                                                           : root_factor(e.left()) * root_factor(e.right());
    if (e.is(Op::negate) || e.is(Op::divide)) return root_factor(e.left());
    if (e.is(Op::power) && e.right().is_number()) {
        if (e.right().value() < 0) return 1;
        if (e.right().value().get_den() == 1) return root_factor(e.left());
    }
    return has_branch_point(e.op()) && !e.is(Op::angle) ? e / sqrt(1 + e * e) : 1;
}

}  // namespace

int longest_in(std::vector<Expr> pending) {
    std::unordered_set<const void*> seen;
    const std::vector<Expr> kept_alive = pending;
    int longest = 0;
    while (!pending.empty()) {
        const Expr next = pending.back();
        pending.pop_back();
        if (!seen.insert(next.identity()).second) continue;
        if (next.is_number()) longest = std::max(longest, fraction_bits(next.value()));
        if (next.kind() == Expr::Kind::operation) pending.insert(pending.end(), {next.left(), next.right()});
    }
    return longest;
}

System with_drift(System system, const Expr& span, const Widths& widths) {
    const Mpfr length = evaluate(span, 8);
    if (length == 0) return system;
    const long exponent = std::min(widths.drift(), -8) - floor_to_int(log_size(length));
    // Sizes and signs differ among the variables, and among the passes.
    auto random = static_cast<std::uint64_t>(widths.bits);
    for (int i = 0; i < system.size(); ++i) {
        random = random * 6364136223846793005U + 1442695040888963407U;
        random ^= random >> 29;
        const long size = 65536 + static_cast<long>(random >> 40 & 65535);
        const WorkingBits width(32);
        const Mpfr rate = ldexp(Mpfr(random >> 63 != 0 ? size : -size), static_cast<int>(exponent - 17));
        // A solution that rests at the edge of a root's domain must not be pushed over it.
        system.derivatives[i] += exactly(rate) * Expr::variable(i) * root_factor(system.derivatives[i]);
    }
    return system;
}

std::vector<bool> lasting_zeros(const System& system) {
    std::vector<bool> zero(system.size());
    for (int i = 0; i < system.size(); ++i) zero[i] = constant_sign(system.initial[i]) == 0;
    for (const Event& event : system.events) {
        for (const Assignment& assignment : event.set) zero[assignment.variable] = false;
    }
    try {
        for (bool changed = true; changed;) {
            changed = false;
            Substitution at_zero([&](const Expr& leaf) {
                return leaf.kind() == Expr::Kind::variable && zero[leaf.index()] ? Expr(0) : leaf;
            });
            for (int i = 0; i < system.size(); ++i) {
                if (!zero[i] || at_zero(system.derivatives[i]).is_number(0)) continue;
                zero[i] = false;
                changed = true;
            }
        }
    } catch (const InputError&) {  // a division by zero, which the run will report
        zero.assign(zero.size(), false);
    }
    return zero;
}

int cancelled_bits(const System& system, const std::vector<const Point*>& points,
                   const std::vector<double>& scales, double elapsed, int bits) {
    const WorkingBits width(bits);
    Tape tape(system.size());
    std::vector<int> derivative_slots;
    derivative_slots.reserve(system.size());
    for (const Expr& derivative : system.derivatives) derivative_slots.push_back(tape.add(derivative));
    Rounder<Mpfr> round;
    std::vector<Mpfr> slots = make_slots(tape, round);
    GenericEvaluator<Mpfr> evaluator(tape.instructions());
    std::vector<double> sizes(system.size());
    double most = 0;
    // A sign() that round-off decides at some points is on its kink there. At all of them, it wants more
    // bits, unless its argument is exactly zero, which no width can show.
    double undecided = bits < 1024 && !points.empty() ? bits : 0;
    for (const Point* point : points) {
        for (int i = 0; i < system.size(); ++i) {
            slots[i] = point->state[i].value;
            sizes[i] = log_size(slots[i]);
        }
        slots[tape.time_slot()] = point->t.value;
        evaluator.evaluate(slots.data());
        const auto lost_bits = [&](bool frozen) {
            const std::vector<double> noise = rounding_noise(tape, slots.data(), sizes.data(), frozen);
            double worst = 0;
            for (int i = 0; i < system.size(); ++i) {
                const int slot = derivative_slots[i];
                const double lost = noise[slot] + bits - std::max(log_size(slots[slot]), scales[i] - elapsed);
                if (!is_infinite_size(lost)) worst = std::max(worst, lost);
            }
            return worst;
        };
        most = std::max(most, lost_bits(true));
        undecided = std::min(undecided, lost_bits(false));
    }
    most = std::max(most, undecided);
    return std::max(0, floor_to_int(std::min(most, 1e7)) - usual_cancellation);
}

int clock_bits(const Expr& start, const Expr& until) {
    const double span = log_size(evaluate(until - start, 24));
    if (is_zero_size(span)) return 0;
    return floor_to_int(std::clamp(log_size(evaluate(start, 24)) - span, 0.0, 1e7));
}

int longest_number(const System& system, const Expr& until) {
    std::vector<Expr> constants = constants_of(system);
    constants.push_back(until);
    return longest_in(std::move(constants));
}

bool suits_double_double(const System& system, const Expr& until) {
    std::vector<Expr> constants = constants_of(system);
    constants.push_back(until);
    return std::ranges::all_of(constants, [](const Expr& constant) {
        const double size = log_size(evaluate(constant, 24));
        return is_zero_size(size) || std::abs(size) < 150;
    });
}

int deciding_bits(const System& system) {
    if (watched_functions(system).empty()) return 0;
    int deciding = 0;
    double smallest = 0;
    double largest = 0;
    for (const Expr& constant : constants_of(system)) {
        const Mpfr value = evaluate(constant, 4096 + 2L * longest_in({constant}));
        if (value == 0) continue;
        smallest = std::min(smallest, log_size(value));
        largest = std::max(largest, log_size(value));
        const double hidden = log_size(value - rounded(value, 64));
        if (is_zero_size(hidden)) continue;
        deciding = std::max(deciding, floor_to_int(log_size(value) - hidden));
    }
    deciding = std::max(deciding, floor_to_int(std::min(largest - smallest, 1e7)));
    return deciding > 80 ? deciding : 0;
}

}  // namespace ulpine::detail::reference
