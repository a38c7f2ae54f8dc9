// A bridge: one step of first order, which needs no smoothness. If Y + [0, h] f(B) lies inside the box B, no
// solution from Y can leave B within h, and each moves by a member of h f(B).

#include <algorithm>

#include "lib/expr/print.hpp"
#include "lib/proof/detail/proof.hpp"
#include "precision/log_size.hpp"

namespace ulpine::detail::proof {
namespace {

class Bridge {
public:
    enum class Fit { too_short, right, too_long };

    Bridge(Checker::Proof& proof, long log_length, std::span<const double> log_scales)
        : proof_(&proof), typed_(&proof.switched.typed()), size_(proof.centre.size()), start_(proof.box(1)) {
        length_ = std::min<Rational>(exactly(ldexp(Mpfr(1), static_cast<int>(log_length))).value(),
                                     1 - proof.clock);
        duration_ = proof.span * Interval::of(length_);
        fit_ = !enclose_solutions() || !is_narrow(log_scales) ? Fit::too_long
               : arrives()                                    ? Fit::right
                                                              : Fit::too_short;
        if (fit_ == Fit::too_short && (is_last() || is_final_)) fit_ = Fit::too_long;
    }

    Fit fit() const { return fit_; }
    // Set unless it is right, or is only too wide.
    const std::optional<ProofObstacle>& obstacle() const { return obstacle_; }

    std::optional<ProofObstacle> commit() {
        Checker::Proof& proof = *proof_;
        std::vector<Interval> end(size_);
        for (std::size_t i = 0; i < size_; ++i) end[i] = Interval::of(proof.centre[i]) + shifts_[i];
        if (!find_events() || !fire_events(end)) return obstacle_;
        if (doubtful_ && proof.assumption.empty())
            proof.assumption = quoted(*doubtful_) +
                               " may leave its domain near t = " + to_decimal(start_.back().middle(), 6);
        const ModelArithmetic arithmetic{WorkingBits::current(), 0};
        const Bounds radii = proof.errors.radii();
        double log_share = -std::log2(static_cast<double>(++proof.steps) + 4);
        proof.path.clear();
        for (std::size_t i = 0; i < size_; ++i) {
            proof.path.push_back(arithmetic.constant(to_ball(box_[i])));
            const Interval& added = is_reset_ ? end[i] : shifts_[i];
            log_share =
                std::max(log_share, std::min(log_size(added.high - added.low) - radii[i].log_size(), 0.0) -
                                        (added.is_point() ? 1e9 : 0));
        }
        proof.move_to(proof.clock + length_, end, Bounds(size_), std::exp2(std::floor(log_share)));
        proof.step_length = length_;
        proof.sides = sides_;
        proof.blocked = -1;
        return std::nullopt;
    }

private:
    bool is_last() const { return proof_->clock + length_ == 1; }
    bool is_past(const Mpfr& place) const { return proof_->clock + length_ >= exactly(place).value(); }
    std::string quoted(const Expr& term) const { return "'" + to_text(term, proof_->system.names) + "'"; }

    bool fails(ProofObstacle::Kind kind, std::string cause) {
        obstacle_ = {kind, std::move(cause)};
        return false;
    }

    bool is_finite(const Evaluation<Interval>& slopes) {
        if (slopes.undefined)
            return fails(ProofObstacle::singular, quoted(*slopes.undefined) + " is not finite");
        if (std::ranges::all_of(slopes.values, &Interval::is_bounded)) return true;
        // At the very start it may be rounding alone that lets a divisor be zero.
        const bool by_rounding = proof_->clock == 0 && !typed_->slopes.over_box(start_).undefined;
        return fails(by_rounding ? ProofObstacle::undecided : ProofObstacle::singular,
                     quoted(slopes.unbounded.value()) + " is not finite");
    }

    // A variable that is exact and has no slope needs no room in B, if no other solution can leave it there.
    bool rests_uniquely() {
        const auto rests = [&](int i) { return box_[i].is_point(); };
        if (std::ranges::none_of(typed_->entries,
                                 [&](const auto& entry) { return rests(entry.row) && rests(entry.column); }))
            return true;
        const auto jacobian = typed_->jacobian.over_box(box_);
        for (std::size_t k = 0; k < typed_->entries.size(); ++k) {
            const auto& [row, column, value] = typed_->entries[k];
            if (rests(row) && rests(column) && !jacobian.values[k].is_bounded()) return lacks_slope(row);
        }
        return true;
    }

    bool lacks_slope(int row) {
        return fails(ProofObstacle::singular, "the solution may not be unique, since " +
                                                  quoted(proof_->system.derivatives[row]) +
                                                  " has no finite slope");
    }

    bool enclose_solutions() {
        const Interval end_time = proof_->time_at(Interval::of(proof_->clock + length_));
        const Interval so_far = hull(duration_, Interval());
        box_ = start_;
        box_.back() = hull(start_.back(), end_time);
        for (std::size_t round = 0, closed = 0; closed == 0; ++round) {
            const auto slopes = typed_->slopes.over_box(box_);
            if (round > 16 + size_ || !is_finite(slopes)) return false;
            std::vector<Interval> reached = box_;
            closed = 1;
            for (std::size_t i = 0; i < size_; ++i) {
                const Interval& inner = reached[i] = start_[i] + so_far * slopes.values[i];
                reached[i].doubtful = false;
                const bool is_inside = box_[i].low < inner.low && inner.high < box_[i].high;
                if (is_inside || (inner.is_point() && box_[i].is_point())) continue;
                closed = 0;
                const Interval shift = so_far * slopes.values[i];
                const Mpfr margin = ldexp(inner.high - inner.low, -4) +
                                    ldexp(magnitudes(inner).high, 2 - WorkingBits::current());
                box_[i] = hull(box_[i], inner + shift + Interval{-margin, margin});
                box_[i].doubtful = false;
            }
            if (closed == 0) continue;
            if (!rests_uniquely()) return false;
            box_ = std::move(reached);
        }
        const auto slopes = typed_->slopes.over_box(box_);
        if (!is_finite(slopes)) return false;
        doubtful_ = slopes.doubtful;
        for (std::size_t i = 0; i < size_; ++i) {
            shifts_.push_back(duration_ * slopes.values[i]);
            shifts_.back().doubtful = false;
            end_.push_back(start_[i] + shifts_[i]);
            box_[i] = hull(start_[i], end_[i]);
        }
        end_.push_back(end_time);
        return true;
    }

    // A bridge that loses three quarters of the bits is no crossing of a point.
    bool is_narrow(std::span<const double> log_scales) const {
        for (std::size_t i = 0; i < size_; ++i) {
            const double scale = std::max(log_scales[i], log_size(proof_->centre[i]));
            if (log_size(shifts_[i].high - shifts_[i].low) > scale - 0.25 * proof_->bits) return false;
        }
        return true;
    }

    // Whether ordinary steps can go on from its end.
    bool arrives() {
        const auto watched = typed_->watched.over_box(end_), slopes = typed_->slopes.over_box(end_);
        if (const auto& term = slopes.undefined ? slopes.undefined : watched.undefined) {
            is_final_ = true;
            return fails(ProofObstacle::singular, quoted(*term) + " leaves its domain");
        }
        sides_ = proof_->switched.sides_in(end_, watched.values);
        if (is_last()) return true;
        if (proof_->due && proof_->clock + length_ > proof_->horizon && !is_past(proof_->due->high))
            return false;
        const auto floors = std::ssize(watched.values);
        const bool keeps_floors =
            std::equal(sides_.begin() + floors, sides_.end(), proof_->sides.begin() + floors);
        for (std::size_t j = 0; j < watched.values.size(); ++j) {
            const bool lingers = keeps_floors && std::cmp_equal(j, proof_->blocked) &&
                                 sides_[j] == proof_->sides[j] && sides_[j] != 0 &&
                                 typed_->rates.over_box(end_).values[j].sign() != sides_[j];
            if (!lingers && (sides_[j] != 0 || watched.values[j].is_zero())) continue;
            return fails(ProofObstacle::undecided,
                         "the sign of " + quoted(proof_->switched.functions()[j]) + " cannot be told");
        }
        std::vector<Interval> around = end_;
        for (std::size_t i = 0; i < size_; ++i) {
            const Mpfr middle = end_[i].middle();
            around[i] = Interval::around(middle, end_[i].radius(middle) * static_cast<long>(64 * size_));
        }
        around.back() = proof_->near_time(end_.back(), 64);
        const auto equations = proof_->switched.frozen(sides_);
        if (Checker::Proof::is_regular(equations.get(), around)) return true;
        if (!equations) return fails(ProofObstacle::singular, "the equations divide by zero");
        const auto near_slopes = equations->slopes.over_box(around);
        if (!is_finite(near_slopes)) return false;
        const auto jacobian = equations->jacobian.over_box(around);
        for (std::size_t k = 0; k < equations->entries.size(); ++k) {
            if (!jacobian.values[k].is_bounded()) return lacks_slope(equations->entries[k].row);
        }
        for (const auto& term :
             {near_slopes.doubtful, jacobian.doubtful, watched.doubtful, jacobian.unbounded}) {
            if (term)
                return fails(ProofObstacle::undecided, quoted(*term) + " may be at the edge of its domain");
        }
        return fails(ProofObstacle::undecided, "an event's function may be at the edge of its domain");
    }

    // An event function that is monotone in the box has one zero if it changes side, else none. At a kink
    // only the change of side is known, and counts as one event.
    bool find_events() {
        Checker::Proof& proof = *proof_;
        const std::vector<Event>& kinds = proof.system.events;
        if (kinds.empty()) return true;
        const auto watched = typed_->watched.over_box(box_), rates = typed_->rates.over_box(box_);
        if (!doubtful_) doubtful_ = watched.doubtful;
        const bool has_kink =
            std::any_of(watched.values.begin() + std::ssize(kinds), watched.values.end(),
                        [](const Interval& value) { return value.sign() == 0 && !value.is_zero(); });
        if (proof.due && is_past(proof.due->high)) fired_ = proof.schedule.next().value().events;
        for (std::size_t j = 0; j < kinds.size(); ++j) {
            const int from = proof.sides[j];
            if (from == 0 || watched.values[j].sign() == from) continue;
            const bool monotone = rates.values[j].sign() != 0 && watched.values[j].is_bounded();
            const bool crosses = sides_[j] != from;
            if (!monotone && !(crosses && has_kink))
                return fails(ProofObstacle::undecided,
                             "the event '" + kinds[j].name + "' may only touch zero");
            const bool rises = from * proof.span.sign() < 0;
            if (crosses &&
                (kinds[j].direction == Direction::any || (kinds[j].direction == Direction::up) == rises))
                fired_.push_back(static_cast<int>(j));
        }
        const auto differs = [&](int j) { return !is_like_fired(j); };
        if (const auto other = std::ranges::find_if(fired_, differs); other != fired_.end())
            return fails(ProofObstacle::undecided, "the events '" + kinds[fired_[0]].name + "' and '" +
                                                       kinds[*other].name + "' cannot be put in order");
        if (fired_.empty() || kinds[fired_[0]].at.empty()) return true;
        proof.schedule.pass();
        proof.read_due();
        return !proof.due || !is_past(proof.due->low) ||
               fails(ProofObstacle::undecided, "two times of events cannot be told apart");
    }

    bool is_like_fired(std::size_t event) const {
        const std::vector<Event>& kinds = proof_->system.events;
        Tape tape(proof_->system.size());
        return tape.add(kinds[event].when) == tape.add(kinds[fired_[0]].when);
    }

    // `end` holds the state, less the errors that are carried.
    bool fire_events(std::vector<Interval>& end) {
        Checker::Proof& proof = *proof_;
        std::vector<Interval> point;
        point.reserve(size_ + 1);
        for (std::size_t i = 0; i < size_; ++i) point.push_back(hull(Interval::of(proof.centre[i]), end[i]));
        point.push_back(box_.back());
        for (const int j : fired_) {
            proof.events.push_back({j, box_.back(), {box_.begin(), box_.end() - 1}});
            proof.stopped = proof.stopped || proof.system.events[j].stop;
            if (!proof.system.events[j].set.empty() && !reset(j, point)) return false;
        }
        if (!is_reset_) return true;
        // The rest of the bridge starts from the new state, at any of its times.
        const std::vector<Interval> after = box_;
        start_ = {box_.begin(), box_.end() - 1};
        start_.push_back(proof.time_at(Interval::of(proof.clock)));
        shifts_.clear();
        end_.clear();
        const std::optional<Expr> doubtful = doubtful_;
        if (!enclose_solutions())
            return fails(ProofObstacle::undecided, "no solution can be enclosed after the event");
        if (doubtful) doubtful_ = doubtful;
        for (std::size_t i = 0; i < size_; ++i) end[i] = point[i] + hull(shifts_[i], Interval());
        return is_last() || find_sides_after_reset(after);
    }

    // R(p + e) = R(p) + DR e, where DR is taken in the box. If R is not smooth there, all of R(box) is the
    // new p.
    bool reset(int event, std::vector<Interval>& point) {
        const Reset& map = proof_->switched.reset(event);
        const auto all = map.values.over_box(box_), slopes = map.jacobian.over_box(box_);
        if (!is_finite(all)) return false;
        if (!doubtful_) doubtful_ = all.doubtful;
        const bool is_smooth =
            slopes.is_defined() && !slopes.unbounded &&
            std::ranges::all_of(std::span(slopes.values).subspan(map.entries.size()), &Interval::is_point);
        std::vector<Ball> matrix(size_ * size_);
        for (std::size_t k = 0; is_smooth && k < map.entries.size(); ++k)
            matrix[map.entries[k].row * size_ + map.entries[k].column] = to_ball(slopes.values[k]);
        proof_->errors.transform(matrix);
        std::ranges::copy(is_smooth ? map.values.over_box(point).values : all.values, point.begin());
        std::ranges::copy(all.values, box_.begin());
        return is_reset_ = true;
    }

    // An event's function that is at zero after the reset takes the side that it moves to. Any other must
    // keep one sign from there on. A switch whose side is not known is left to the next bridge.
    bool find_sides_after_reset(const std::vector<Interval>& after) {
        const std::vector<Event>& kinds = proof_->system.events;
        std::vector<Interval> at_end = box_;
        at_end.back() = end_.back();
        sides_ = proof_->switched.sides_in(at_end, typed_->watched.over_box(at_end).values);
        const auto first = typed_->watched.over_box(after), all = typed_->watched.over_box(box_),
                   rates = typed_->rates.over_box(box_);
        const auto is_set = [&](const Expr& part) {
            const auto sets = [&](int j) {
                return std::ranges::count(kinds[j].set, part.index(), &Assignment::variable) > 0;
            };
            return part.kind() == Expr::Kind::variable && std::ranges::any_of(fired_, sets);
        };
        for (std::size_t j = 0; j < kinds.size(); ++j) {
            if (all.values[j].sign() != 0 || all.values[j].is_zero()) continue;
            const bool is_at_zero =
                first.values[j].is_zero() || (is_like_fired(j) && !has_part(kinds[j].when, is_set));
            sides_[j] = rates.values[j].sign();
            if (!is_at_zero || sides_[j] == 0)
                return fails(ProofObstacle::undecided,
                             "the side of '" + kinds[j].name + "' cannot be told after the state is set");
        }
        return true;
    }

    Checker::Proof* proof_;
    const Equations* typed_;
    std::size_t size_;
    std::vector<Interval> start_, box_, end_;  // each with the time last
    std::vector<Interval> shifts_;
    Rational length_;
    Interval duration_;
    std::vector<int> sides_;  // at the end
    std::vector<int> fired_;  // events
    bool is_reset_ = false;
    std::optional<Expr> doubtful_;
    std::optional<ProofObstacle> obstacle_;
    bool is_final_ = false;  // no longer bridge can do better
    Fit fit_ = Fit::too_long;
};

}  // namespace

// Takes the shortest bridge that arrives, among powers of two.
std::optional<ProofObstacle> cross_bridge(Checker::Proof& proof, double log_length,
                                          std::span<const double> log_scales) {
    const long stride = std::max(8, proof.bits / 12);
    long too_short = static_cast<long>(log_length) - proof.bits - 2 * stride, enough = too_short;
    ProofObstacle obstacle{ProofObstacle::singular, "the solution has a singularity"};
    std::optional<Bridge> best;
    for (long step = stride; !best || enough - too_short > 1; step += step / 16) {
        const long tried = best ? (too_short + enough) / 2 : too_short + step;
        Bridge bridge(proof, tried, log_scales);
        if (bridge.obstacle()) obstacle = *bridge.obstacle();
        if (bridge.fit() == Bridge::Fit::too_short) {
            too_short = tried;
        } else if (bridge.fit() == Bridge::Fit::right) {
            best = std::move(bridge);
            enough = tried;
        } else if (best || step <= 1) {
            break;
        } else {
            step /= 2;
        }
    }
    return best ? best->commit() : obstacle;
}

}  // namespace ulpine::detail::proof
