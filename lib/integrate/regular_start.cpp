// With s the distance from the start, variable i is given a shift such that the Jacobian's entry (i, j) has a
// pole of order at most 1 + shift[j] - shift[i]. Its leading terms form a matrix A. The coefficients of s^(k
// + shift[i]) then solve a linear system in k + shift - A, for each k in turn.

#include "lib/integrate/regular_start.hpp"

#include <utility>

#include "lib/expr/conditions.hpp"
#include "lib/expr/transform.hpp"
#include "lib/series/laurent.hpp"
#include "precision/errors.hpp"
#include "precision/log_size.hpp"

namespace ulpine {
namespace {

constexpr int highest_start_order = 60;
// Powers beyond those wanted, for poles to use up.
constexpr int spare_powers = 8;

struct StartFault {
    std::string cause;
};

// A quick test, which nearly all problems fail.
class PoleFinder {
public:
    explicit PoleFinder(const System& system) : at_start_(system.initial, system.start) {
        for (const Expr& derivative : system.derivatives) has_time(derivative);
    }

    bool found = false;

private:
    bool has_time(const Expr& e) {
        if (e.is_constant() || e.kind() != Expr::Kind::operation) return e.kind() == Expr::Kind::time;
        if (const auto known = known_.find(e.identity()); known != known_.end()) return known->second;
        const bool left = has_time(e.left()), right = has_time(e.right());
        if (e.is(Op::divide) && right) note(e.right());
        if (e.is(Op::power) && left && constant_sign(e.right()) < 0) note(e.left());
        return known_[e.identity()] = left || right;
    }

    // In a branch of `if`, a divisor may be zero only just after the start.
    void note(const Expr& divisor) {
        const auto vanishes = [&](const Expr& part) { return constant_sign(at_start_(part)) == 0; };
        found = found || vanishes(divisor) || has_part(divisor, [&](const Expr& part) {
                    return part.is(Op::signum) && vanishes(part.left());
                });
    }

    Substitution at_start_;
    std::unordered_map<const void*, bool> known_;
};

class StartSeries {
public:
    StartSeries(const System& system, int direction)
        : system_(system), direction_(direction), size_(system.size()), slopes_(size_), shifts_(size_) {
        for (int i = 0; i < size_; ++i) {
            results_.push_back(slopes_.add(direction * system.derivatives[i].folded()));
            terms_.push_back({system.initial[i].folded()});
        }
    }

    // Throws NoLaurentSeries or StartFault.
    void solve(int least_order) {
        const Matrix leading = leading_matrix(true);
        double norm = 0;
        for (const std::vector<Expr>& row : leading) {
            double total = 0;
            for (const Expr& entry : row) total += std::abs(approximate(entry));
            norm = std::max(norm, total);
        }
        order_ = static_cast<int>(
            std::min<double>(std::max<double>(least_order, 6 + 2 * norm), highest_start_order));
        for (int k = 1 - std::ranges::max(shifts_); k <= order_; ++k) add_terms(k, leading);
        const Matrix last = leading_matrix(false);
        for (int i = 0; i < size_; ++i) {
            for (int j = 0; j < size_; ++j) {
                if (!exact_.is_zero(last[i][j] - leading[i][j]))
                    throw StartFault{"the start is singular, and the solution from it may not be unique"};
            }
        }
    }

    // Finds c such that, for each y within c s^p of the series, the integral of the equations is within that
    // too. Then a solution lies there, up to s = 2^exponent. Returns each c s^p at that end.
    std::optional<std::vector<Mpfr>> bound(int exponent) {
        LaurentArithmetic arithmetic(ldexp(Mpfr(1), exponent));
        std::vector<Mpfr> c(size_);
        for (int round = 0; round < 40; ++round) {
            std::vector<Laurent> y;
            y.reserve(terms_.size());
            for (int i = 0; i < size_; ++i)
                y.push_back(arithmetic.polynomial(terms_[i], power_after(i), {-c[i], c[i]}));
            const std::vector<Laurent> defects =
                defects_of(arithmetic, y, order_ + spare_powers + std::ranges::max(shifts_));
            bool holds = true;
            for (int i = 0; i < size_; ++i) {
                const int power = power_after(i);
                if (defects[i].low < power - 1) throw NoLaurentSeries();
                const Interval reached =
                    arithmetic.cut(defects[i], power - 1).tail / Interval::of(Rational(power));
                if (!reached.is_bounded()) return std::nullopt;
                if (reached.is_zero() || magnitudes(reached).high < c[i]) continue;
                holds = false;
                c[i] = magnitudes(reached).high * 3 / 2;
            }
            if (!holds) continue;
            for (int i = 0; i < size_; ++i) c[i] = ldexp(c[i], exponent * power_after(i));
            return c;
        }
        return std::nullopt;
    }

    // How far the exponent must fall for each error to be below so many bits of its series' first term.
    int excess(const std::vector<Mpfr>& errors, int exponent, int bits) {
        double most = 0;
        for (int i = 0; i < size_; ++i) {
            const Laurent y = exact_.polynomial(terms_[i], power_after(i));
            const double size = y.terms.empty() ? 0 : log_size(evaluate(y.terms[0], 24)) + y.low * exponent;
            most = std::max(
                most, (log_size(errors[i]) + bits - size) / (y.terms.empty() ? y.low : std::ssize(y.terms)));
        }
        return static_cast<int>(std::ceil(std::min(most, 1e6)));
    }

    int order() const { return order_; }

    std::vector<Expr> derivatives(const Expr& stretch) const {
        const Expr s = direction_ * (Expr::time() - system_.start.folded()),
                   is_early = (1 - side_of(s - stretch)) / 2;
        std::vector<Expr> all;
        for (int i = 0; i < size_; ++i) {
            Expr slope;
            // Beyond the stretch the polynomial might overflow.
            for (auto k = std::ssize(terms_[i]) - 1; k > 0; --k)
                slope = slope * (is_early * s) + k * terms_[i][k];
            all.push_back(choose(is_early, direction_ * slope, system_.derivatives[i].folded()));
        }
        return all;
    }

private:
    using Matrix = std::vector<std::vector<Expr>>;

    int power_after(int i) const { return order_ + shifts_[i] + 1; }

    std::vector<Laurent> series_to(int end) {
        std::vector<Laurent> y;
        for (const std::vector<Expr>& terms : terms_) y.push_back(exact_.polynomial(terms, end));
        return y;
    }

    std::vector<Laurent> values_of(LaurentArithmetic& arithmetic, const Tape& tape, std::vector<Laurent> y,
                                   int end) const {
        y.push_back(arithmetic.polynomial({system_.start.folded(), direction_}, end));
        return arithmetic.evaluate(tape, std::move(y), end);
    }

    // The equations less the slope of the series.
    std::vector<Laurent> defects_of(LaurentArithmetic& arithmetic, const std::vector<Laurent>& y,
                                    int end) const {
        const std::vector<Laurent> slots = values_of(arithmetic, slopes_, y, end);
        std::vector<Laurent> defects;
        for (int i = 0; i < size_; ++i) {
            std::vector<Expr> slope;
            for (long k = 1; k < std::ssize(terms_[i]); ++k) slope.push_back(-k * terms_[i][k]);
            defects.push_back(arithmetic.sum(slots[results_[i]], arithmetic.polynomial(slope, end)));
        }
        return defects;
    }

    Matrix leading_matrix(bool chooses_shifts) {
        if (chooses_shifts) defects_of(exact_, series_to(spare_powers), spare_powers);
        if (!exact_.met_pole) throw NoLaurentSeries();
        const std::vector<JacobianEntry> entries = jacobian(system_.derivatives);
        Tape tape(size_);
        for (const JacobianEntry& entry : entries) tape.add(entry.value);
        const std::vector<Laurent> slots = values_of(exact_, tape, series_to(spare_powers), spare_powers);
        for (int round = 0, changed = 1; changed > 0; ++round) {
            changed = 0;
            for (const auto& [row, column, value] : entries) {
                const int needed = shifts_[row] - slots[tape.add(value)].low - 1;
                if (needed <= shifts_[column]) continue;
                if (round > size_ || !chooses_shifts)
                    throw StartFault{"the start is an irregular singular point, from which no series leads"};
                shifts_[column] = needed;
                ++changed;
            }
        }
        Matrix leading(size_, std::vector<Expr>(size_));
        for (const auto& [row, column, value] : entries) {
            const Laurent& entry = slots[tape.add(value)];
            const int power = shifts_[row] - shifts_[column] - 1;
            if (entry.end() <= power) throw NoLaurentSeries();
            leading[row][column] = direction_ * entry.term(power);
            depends_on_state_ = depends_on_state_ || entry.low < 0;
        }
        return leading;
    }

    void add_terms(int k, const Matrix& leading) {
        const int end = k + std::ranges::max(shifts_) + spare_powers;
        const std::vector<Laurent> defects = defects_of(exact_, series_to(end), end);
        std::vector<int> unknown;
        for (int i = 0; i < size_; ++i) {
            if (defects[i].end() < k + shifts_[i]) throw NoLaurentSeries();
            if (defects[i].low < k + shifts_[i] - 1) {
                if (!depends_on_state_) throw NoLaurentSeries();
                throw StartFault{
                    "the start is singular, and no regular solution has these starting values: they leave a "
                    "pole in the equation of '" +
                    system_.names[i] + "'"};
            }
            if (k + shifts_[i] >= 1) unknown.push_back(i);
        }
        Matrix rows;
        for (const int i : unknown) {
            std::vector<Expr>& row = rows.emplace_back();
            for (const int j : unknown) row.push_back((i == j ? k + shifts_[i] : 0) - leading[i][j]);
            row.push_back(defects[i].term(k + shifts_[i] - 1));
        }
        for (std::size_t p = 0; p < rows.size(); ++p) {
            if (!eliminate(rows, p)) {
                throw StartFault{
                    "the start is singular, and has no unique regular solution: the equations do not fix the "
                    "term of order " +
                    std::to_string(k + shifts_[unknown[p]]) + " in '" + system_.names[unknown[p]] + "'"};
            }
        }
        for (std::size_t p = 0; p < rows.size(); ++p)
            terms_[unknown[p]].push_back(rows[p].back() / rows[p][p]);
    }

    // Clears column p but for row p. False if it has no pivot.
    bool eliminate(Matrix& rows, std::size_t p) {
        const auto pivot = std::find_if(rows.begin() + static_cast<long>(p), rows.end(),
                                        [&](const auto& row) { return !exact_.is_zero(row[p]); });
        if (pivot == rows.end()) return false;
        rows[p].swap(*pivot);
        for (std::size_t i = 0; i < rows.size(); ++i) {
            if (i == p || rows[i][p].is_number(0)) continue;
            const Expr factor = std::exchange(rows[i][p], 0) / rows[p][p];
            for (std::size_t j = p + 1; j < rows[i].size(); ++j) rows[i][j] -= factor * rows[p][j];
        }
        return true;
    }

    const System& system_;
    int direction_;
    int size_;
    Tape slopes_;
    std::vector<int> results_;
    std::vector<int> shifts_;
    Matrix terms_;  // of each variable's series
    int order_ = 0;
    bool depends_on_state_ = false;     // whether a pole does
    LaurentArithmetic exact_{Mpfr(0)};  // whose tails are not used
};

template <class Finish>
RegularStart start_by_series(const System& system, const Expr& until, int order, Finish finish) try {
    if (system.functor || !PoleFinder(system).found || constant_sign(until - system.start) == 0) return {};
    const WorkingBits width(64);
    StartSeries series(system, constant_sign(until - system.start));
    series.solve(order);
    return finish(series);
} catch (const StartFault& fault) {
    return {.fault = fault.cause};
} catch (const NoLaurentSeries&) {
    return {};
} catch (const InputError&) {
    return {};  // a term with no value, which the run names
}

}  // namespace

RegularStart regular_start(const System& system, const Expr& until, int bits) {
    return start_by_series(system, until, std::min(bits / 32, 14), [&](StartSeries& series) {
        int exponent = std::min(floor_to_int(log_size(evaluate(until - system.start, 24))) - 10,
                                -bits / (series.order() + 1));
        for (int attempt = 0; attempt < 16; ++attempt) {
            const auto errors = series.bound(exponent);
            const int excess = errors ? series.excess(*errors, exponent, bits) : 8 << attempt / 2;
            exponent -= excess;
            if (!errors || excess > 0) continue;
            RegularStart start{series.derivatives(pow(Expr(2), exponent))};
            std::ranges::transform(*errors, std::back_inserter(start.errors), exactly);
            return start;
        }
        return RegularStart();
    });
}

RegularStart regular_first_step(const System& system, const Expr& until, const Expr& step, int order) {
    return start_by_series(system, until, order, [&](const StartSeries& series) {
        return RegularStart{series.derivatives(constant_sign(step) * step.folded())};
    });
}

}  // namespace ulpine
