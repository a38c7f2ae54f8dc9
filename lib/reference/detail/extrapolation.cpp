// The midpoint rule with 2, 4, 6, ... substeps, extrapolated to zero (Hairer, Norsett and Wanner, Solving
// Ordinary Differential Equations I, section II.9). It has any order, and sees both ends of a step, so it
// finds a jump.

#include "lib/reference/detail/extrapolation.hpp"

#include "lib/expr/constant.hpp"
#include "lib/integrate/functor.hpp"
#include "precision/log_size.hpp"

namespace ulpine::detail::reference {
namespace {

class Extrapolation {
public:
    using State = std::vector<Mpfr>;

    // With an error of 2^-bits a step.
    Extrapolation(const Job& job, int bits, const Monitor& monitor) : bits_(bits), columns_(6 + bits / 7) {
        const System& system = job.problem.system;
        const Expr span = job.settings.until.value() - system.start;
        const double late = log_size(evaluate(system.start, 32)) - log_size(evaluate(span, 32));
        const WorkingBits width(bits + 2 * columns_ + 48 + floor_to_int(std::max(late, 0.0)));
        slopes_ = system.functor->in<Mpfr>().slopes;
        start_ = evaluate(system.start, WorkingBits::current());
        span_ = evaluate(span, WorkingBits::current());
        for (const Expr& value : system.initial)
            scales.push_back(abs(state.emplace_back(evaluate(value, WorkingBits::current()))));
        run(monitor);
    }

    State state;
    State scales;

private:
    void run(const Monitor& monitor) {
        // Runs of different bits take different steps.
        Mpfr done(0), share = Mpfr(1) / (64 + bits_ % 29);
        for (int forced = 0; done < 1;) {
            if (monitor) monitor(static_cast<double>(done));
            share = std::min(share, 1 - done);
            const Mpfr time = start_ + done * span_;
            const auto [end, used] = step(time, share * span_);
            // A variable that a jump moves from rest has no scale by which the jump is small.
            const bool is_least = log_size(share) < -bits_ - 8;
            if (used > columns_ && !is_least) {
                share /= 2;
                continue;
            }
            forced = is_least ? forced + 1 : 0;
            if (forced > 64 || !std::ranges::all_of(end, [](const Mpfr& value) { return is_finite(value); }))
                throw IntegrationError("no reference: the functor cannot be followed past t = " +
                                       to_decimal(time, 10));
            state = end;
            for (std::size_t i = 0; i < state.size(); ++i)
                scales[i] = std::max(scales[i], Mpfr(abs(state[i])));
            done = share == 1 - done ? Mpfr(1) : done + share;
            share *= used < columns_ / 2 ? 2 : used < columns_ - 1 ? 1.25 : 1;
        }
    }

    State midpoint_rule(const Mpfr& time, const Mpfr& step, int count) const {
        const Mpfr h = step / count;
        State before = state, now = state, slope = state;
        for (int n = 0; n <= count; ++n) {
            slopes_(time + n * h, now.data(), slope.data());
            for (std::size_t i = 0; i < now.size(); ++i) {
                before[i] = n < count ? Mpfr(before[i] + (n == 0 ? 1 : 2) * h * slope[i])
                                      : Mpfr((before[i] + now[i] + h * slope[i]) / 2);
            }
            before.swap(now);
        }
        return now;
    }

    // The end of the step, and the columns that it took: more than there are, if it failed.
    std::pair<State, int> step(const Mpfr& time, const Mpfr& length) const {
        std::vector<State> table;  // the best estimate first
        double earlier = -zero_log_size;
        for (int j = 1; j <= columns_; ++j) {
            table.push_back(midpoint_rule(time, length, 2 * j));
            double error = j > 1 ? zero_log_size : -zero_log_size;
            for (int k = j - 1; k >= 1; --k) {
                for (std::size_t i = 0; i < state.size(); ++i) {
                    const Mpfr change = (table[k][i] - table[k - 1][i]) * (k * k) / (j * j - k * k);
                    table[k - 1][i] = table[k][i] + change;
                    if (k > 1 || change == 0) continue;
                    const double scale = std::max(log_size(scales[i]), log_size(table[0][i]));
                    error = std::max(error, is_finite(change) ? log_size(change) + 2 * std::log2(j) - scale
                                                              : -zero_log_size);
                }
            }
            if (j > 3 && std::max(error, earlier) < -bits_) return {table[0], j};
            if (j > 3 && error > earlier - 1 && error >= -bits_) break;
            earlier = error;
        }
        return {table[0], columns_ + 1};
    }

    int bits_;
    int columns_;
    decltype(FunctorIn<Mpfr>::slopes) slopes_;
    Mpfr start_, span_;
};

}  // namespace

ReferenceEnd extrapolated_end(const Job& job, const ReferenceOptions& options, const Progress& progress) {
    if (!job.problem.system.events.empty()) throw InputError("the reference of a functor has no events");
    const double wanted = bits_for(options.digits);
    progress.stage("a reference for the functor");
    for (int bits = floor_to_int(wanted) + 16, pass = 0; pass < 5 && bits <= options.max_bits; ++pass) {
        const Extrapolation coarse(job, bits, progress.monitor);
        Extrapolation fine(job, bits + 24, progress.monitor);
        double error = -bits;
        for (std::size_t i = 0; i < fine.state.size(); ++i) {
            if (fine.scales[i] == 0) fine.scales[i] = 1;
            error = std::max(error, log_size(fine.state[i] - coarse.state[i]) - log_size(fine.scales[i]));
        }
        if (error < -wanted) {
            return {{evaluate(*job.settings.until, bits + 24), fine.state, {}},
                    {fine.scales,
                     -error / bits_per_digit,
                     bits + 24,
                     2,
                     "",
                     (error + bits) / bits_per_digit,
                     {.failure = "a functor's code cannot be seen; traced_problem() gives equations that can "
                                 "be proved"}}};
        }
        bits += error > -8 ? bits : floor_to_int(error + wanted) + 16;
    }
    throw IntegrationError("no reference: runs of the functor in more bits do not agree");
}

}  // namespace ulpine::detail::reference
