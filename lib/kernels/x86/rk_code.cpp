#include "lib/kernels/x86/rk_code.hpp"

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

#include "lib/kernels/x86/detail/code_cache.hpp"
#include "lib/kernels/x86/detail/numbers.hpp"
#include "lib/kernels/x86/emitted_tape.hpp"

namespace ulpine::x86 {
namespace {

using Values = std::vector<Value>;

// The right-hand side at `slots`, which has no Value where a constant is to be read. With `fused`, a product
// that is only added becomes part of that addition; of two, the one that is ready later.
Values traced_rates(const RhsProgram& rhs, Values slots, bool fused,
                    const std::function<Value(int)>& constant) {
    const auto slot = [&](int index) {
        return slots[index].assembler != nullptr ? slots[index] : constant(index);
    };
    std::vector<int> uses(rhs.slot_count);
    for (const int result : rhs.results) ++uses[result];
    for (const auto& [op, result, left, right] : rhs.instructions) ++uses[left], ++uses[right];
    std::vector<const Instruction*> products(rhs.slot_count);
    std::vector<int> depths(rhs.slot_count);
    for (const Instruction& instruction : rhs.instructions) {
        const auto [op, result, left, right] = instruction;
        depths[result] = 1 + std::max(depths[left], depths[right]);
        if (fused && op == Op::multiply && uses[result] == 1) products[result] = &instruction;
        const bool on_right =
            products[right] != nullptr && (products[left] == nullptr || depths[right] >= depths[left]);
        const Instruction* product = products[on_right ? right : left];
        if (product == nullptr || (op != Op::add && op != Op::subtract)) {
            slots[result] = traced(op, slot(left), slot(right));
            continue;
        }
        const auto as_right = [subtracts = op == Op::subtract](Value a) { return subtracts ? -a : a; };
        slots[result] = on_right ? fma(as_right(slot(product->left)), slot(product->right), slot(left))
                                 : fma(slot(product->left), slot(product->right), as_right(slot(right)));
    }
    Values rates(rhs.results.size());
    std::transform(rhs.results.begin(), rhs.results.end(), rates.begin(), slot);
    return rates;
}

// In plain arithmetic, ExplicitRk::step_to and AdaptiveRk::error_square operation for operation. In tuned
// arithmetic the sums are fused and take their last slope last, and many variables share vectors.
class RkEmitter {
public:
    RkEmitter(Assembler& code, const RhsProgram& rhs, const RkScheme& scheme)
        : code_(code),
          rhs_(rhs),
          scheme_(scheme),
          size_(static_cast<int>(rhs.results.size())),
          stages_(static_cast<int>(scheme.nodes.size())),
          places_{stages_},
          lanes_(scheme.tuned && size_ >= 12 ? vector_lanes : 1),
          width_((size_ + lanes_ - 1) / lanes_ * lanes_),
          point_{Point::state + width_, Point::state + 2 * width_, Point::state + 3 * width_,
                 Point::state + 4 * width_},
          scratch_(places_.slots() + rhs.slot_count),
          spills_(scratch_ + (2 * stages_ + 6) * width_) {
        code_.set_spill_area(at(constants, spills_));
        code_.set_lanes(lanes_);
    }

    RkCode::Point point() const { return point_; }
    int spills() const { return spills_; }

    void emit_first_slope() { keep(at(start, point_.slope), rates(0, read(start, Point::state))); }

    // A few variables pass from step to step in registers, which is quicker than through memory.
    void emit_fixed_steps() {
        const auto is_call = [](const Instruction& instruction) { return !is_inline(instruction.op); };
        Values carried;
        if (size_ <= 4 && std::none_of(rhs_.instructions.begin(), rhs_.instructions.end(), is_call)) {
            for (const Value value : read(start, Point::state)) carried.push_back(variable(value));
        }
        code_.set_pointer(counter, {constants, 0});
        code_.while_below(counter, stop, [&] {
            const Values state = carried.empty() ? read(start, Point::state) : carried;
            const Values moved = step_from(state, rates(0, state));
            scalar([this] { return advance_time(); });
            for (std::size_t i = 0; i < carried.size(); ++i) assign(carried[i], moved[i]);
            code_.set_pointer(Pointer::spare_2, {start, 0});
            code_.set_pointer(start, {end, 0});
            code_.set_pointer(end, {Pointer::spare_2, 0});
            code_.advance(counter, 1);
        });
    }

    void emit_adaptive_step() {
        const Values state = read(start, Point::state);
        const Values moved = step_from(state, read(start, point_.slope));
        slopes_.push_back(keep(at(end, point_.slope), rates(stages_, moved)));
        const Values weights = times_step(places_.error_weights(), stages_ + 1);
        Values squares(state.size());
        for (std::size_t i = 0; i < state.size(); ++i) {
            Value error = weighted_sum(scheme_.error_weights, weights, i, true);
            error = scheme_.tuned ? code_.store(at(end, point_.error, i), error)
                                  : constant(Constants::step) * error;
            const Value allowed =
                added(constant(Constants::absolute_tolerance), constant(Constants::relative_tolerance),
                      max(abs(state[i]), abs(moved[i])));
            const Value ratio = error / max(allowed, constant(Constants::least));
            squares[i] = ratio * ratio;
        }
        keep_total(Point::error_sum, squares);
        keep_total(Point::state_sum, moved);
    }

private:
    using Constants = RkCode::Constants;
    using Point = RkCode::Point;
    static constexpr Pointer constants = Pointer::argument_1;
    static constexpr Pointer start = Pointer::argument_2;
    static constexpr Pointer end = Pointer::argument_3;
    static constexpr Pointer stop = Pointer::argument_4;
    static constexpr Pointer counter = Pointer::spare_1;

    Address at(Pointer base, int index, std::size_t vector = 0) const {
        return {base, 8 * (index + lanes_ * static_cast<int>(vector))};
    }
    Value constant(int index) { return code_.broadcast(at(constants, index)); }
    Value added(Value total, Value a, Value b) const {
        return scheme_.tuned ? fma(a, b, total) : total + a * b;
    }
    // Of the slopes, or of their changes from the first, with the weights that are not zero.
    Value weighted_sum(const std::vector<double>& row, const Values& weights, std::size_t i, bool changes) {
        std::optional<Value> total;
        for (int j = changes ? 1 : 0; j < static_cast<int>(row.size()); ++j) {
            if (row[j] == 0) continue;
            const Value slope = changes ? change(j, i) : slopes_[j][i];
            total = total ? added(*total, weights[j], slope) : weights[j] * slope;
        }
        return total ? *total : constant(Constants::zero);
    }

    Value change(int stage, std::size_t i) const { return slopes_[stage][i] - slopes_[0][i]; }

    Values read(Pointer base, int first) {
        Values values(width_ / lanes_);
        for (std::size_t i = 0; i < values.size(); ++i) values[i] = code_.load(at(base, first, i));
        return values;
    }

    Values keep(Address first, Values values) {
        for (std::size_t i = 0; i < values.size(); ++i)
            values[i] = code_.store(at(first.base, first.offset / 8, i), values[i]);
        return values;
    }

    // Runs `body` with one lane.
    template <class Body>
    std::invoke_result_t<Body> scalar(const Body& body) {
        const int lanes = std::exchange(lanes_, 1);
        code_.set_lanes(1);
        auto result = body();
        code_.set_lanes(lanes_ = lanes);
        return result;
    }

    // Vectors and scalars become each other through memory, in a new place each time.
    int new_scratch() { return (scratch_ += width_) - width_; }
    Values as_scalars(const Values& vectors) {
        if (lanes_ == 1) return vectors;
        const int first = new_scratch();
        keep(at(constants, first), vectors);
        return scalar([&] { return read(constants, first); });
    }
    Values as_vectors(const Values& scalars) {
        if (lanes_ == 1) return scalars;
        const int first = new_scratch();
        scalar([&] { return keep(at(constants, first), scalars); });
        return read(constants, first);
    }

    void keep_total(int index, Values terms) {
        const auto total = [this](Values all) {
            if (!scheme_.tuned) return std::accumulate(all.begin() + 1, all.end(), all[0]);
            for (std::size_t i = 0; i + 1 < all.size(); i += 2) all.push_back(all[i] + all[i + 1]);
            return all.back();
        };
        if (lanes_ > 1) {
            terms = as_scalars({total(terms)});
            terms.resize(lanes_);
        }
        scalar([&] { return code_.store(at(end, index), total(terms)); });
    }

    // The slopes of a stage; that after the last is at the end of the step.
    Values rates(int stage, const Values& state) {
        Values slots = as_scalars(state);
        return as_vectors(scalar([&] {
            slots.resize(size_);
            slots.push_back(stage == stages_ ? advance_time() : stage_time(stage));
            slots.resize(rhs_.slot_count);
            return traced_rates(rhs_, slots, scheme_.tuned,
                                [this](int slot) { return constant(places_.slots() + slot); });
        }));
    }

    Value stage_time(int stage) {
        const Pair time = load<Pair>(code_, {at(start, Point::time)});
        if (stage == 0) return time.high;
        return time.high + (time.low + constant(Constants::nodes + stage) * constant(Constants::step));
    }

    Value advance_time() {
        const Pair time = load<Pair>(code_, {at(start, Point::time)});
        const Pair leading = two_sum(time.high, constant(Constants::step));
        return store({at(end, Point::time)}, ordered_two_sum(leading.high, leading.low + time.low)).high;
    }

    // Plain arithmetic applies the step to the whole sum instead, unless told otherwise.
    Values times_step(int first, int count, bool also_in_plain = false) {
        Values weights(count);
        for (int j = 0; j < count; ++j) {
            weights[j] = constant(first + j);
            if (scheme_.tuned || also_in_plain) weights[j] = constant(Constants::step) * weights[j];
        }
        return weights;
    }

    Values step_from(const Values& state, const Values& slope) {
        slopes_ = {slope};
        for (int stage = 1; stage < stages_; ++stage) {
            const bool factored = scheme_.textbook && !scheme_.tuned;
            const Values weights = times_step(places_.matrix(stage), stage, !factored);
            Values point = state;
            for (std::size_t i = 0; i < state.size(); ++i) {
                if (factored)
                    point[i] = point[i] + constant(Constants::step) *
                                              weighted_sum(scheme_.matrix[stage], weights, i, false);
                for (int j = 0; j < stage && !factored; ++j) {
                    if (scheme_.matrix[stage][j] != 0) point[i] = added(point[i], weights[j], slopes_[j][i]);
                }
            }
            slopes_.push_back(rates(stage, point));
        }
        const Values weights = times_step(places_.matrix(stages_), stages_);
        Values moved(state.size());
        for (std::size_t i = 0; i < state.size(); ++i) moved[i] = move(i, state[i], weights);
        return moved;
    }

    Value move(std::size_t i, Value value, const Values& weights) {
        const Value step = constant(Constants::step);
        const bool textbook = scheme_.textbook;
        Value total = scheme_.tuned ? code_.load(at(start, point_.remainder, i)) : constant(Constants::zero);
        if (scheme_.tuned && !textbook) total = fma(step, slopes_[0][i], total);
        for (int j = textbook ? 0 : 1; j < stages_; ++j) {
            if (scheme_.matrix[stages_][j] != 0)
                total = added(total, weights[j], textbook ? slopes_[j][i] : change(j, i));
        }
        if (!scheme_.tuned)
            return code_.store(at(end, Point::state, i),
                               value + step * (textbook ? total : slopes_[0][i] + total));
        return store({at(end, Point::state, i), 8 * width_}, two_sum(value, total)).high;
    }

    Assembler& code_;
    const RhsProgram& rhs_;
    const RkScheme& scheme_;
    int size_;
    int stages_;
    Constants places_;
    int lanes_;
    int width_;  // the size, padded to whole vectors
    Point point_;
    int scratch_;
    int spills_;
    std::vector<Values> slopes_;
};

}  // namespace

std::shared_ptr<const RkCode> RkCode::make(const RhsProgram& rhs, const RkScheme& scheme) {
    const std::size_t stages = scheme.nodes.size();
    if (stages * (rhs.instructions.size() + stages * rhs.results.size()) > 200'000) return nullptr;
    CodeKey key{rhs.slot_count, static_cast<int>(stages), scheme.tuned, scheme.textbook,
                static_cast<int>(scheme.error_weights.size())};
    for (const double weight : scheme.error_weights) key.push_back(static_cast<int>(weight != 0));
    for (const auto& row : scheme.matrix) {
        for (const double weight : row) key.push_back(static_cast<int>(weight != 0));
    }
    append(key, rhs.instructions);
    key.insert(key.end(), rhs.results.begin(), rhs.results.end());
    return cached_code<RkCode>(std::move(key), [&] { return std::make_shared<RkCode>(rhs, scheme); });
}

RkCode::RkCode(const RhsProgram& rhs, const RkScheme& scheme) {
    places.stages = static_cast<int>(scheme.nodes.size());
    RkEmitter emitter(assembler_, rhs, scheme);
    point = emitter.point();
    const bool adaptive = !scheme.error_weights.empty();
    const auto stepping =
        assembler_.function([&] { adaptive ? emitter.emit_adaptive_step() : emitter.emit_fixed_steps(); });
    const auto slope = adaptive ? assembler_.function([&] { emitter.emit_first_slope(); }) : 0;
    constant_count = emitter.spills() + assembler_.spill_bytes() / 8;
    if (!assembler_.finish()) return;
    steps = assembler_.entry<Steps>(stepping);
    if (adaptive) first_slope = assembler_.entry<Steps>(slope);
}

}  // namespace ulpine::x86
