#include <algorithm>
#include <deque>
#include <span>

#include "lib/kernels/x86/detail/emit_series.hpp"

namespace ulpine::x86 {
namespace {

// One loop over the orders, two at a time. The inner terms of both orders' convolutions are summed in vector
// lanes, where each number loaded serves both. Each order then adds its outer terms, rows and integrals.
// The layout decides which terms go in vectors, but never the sequence of a sum: its bits stay the same.
template <class Number>
class ExpandEmitter {
public:
    ExpandEmitter(Assembler& code, const SeriesProgram& program, const Layout& layout)
        : code_(code), program_(program), layout_(layout), areas_(layout) {}

    void emit() {
        code_.set_spill_area({workspace, areas_.spills});
        first_order();
        code_.set_pointer(first_line, {line, 0});
        code_.while_below(line, last_line, [this] {
            sum_inner_terms();
            next_order(false);
            code_.if_below(line, last_line, [this] { next_order(true); });
        });
    }

private:
    static constexpr int parts = parts_of<Number>;
    static constexpr int none = SeriesProgram::none;
    static constexpr int convolution_depth = 4;  // they come through memory, well after the integrals
    static constexpr Pointer slots = Pointer::argument_1;
    static constexpr Pointer line = Pointer::argument_2;
    static constexpr Pointer last_line = Pointer::argument_3;
    static constexpr Pointer workspace = Pointer::argument_4;
    static constexpr Pointer first_line = Pointer::spare_1;
    static constexpr Pointer lower = Pointer::spare_2;
    static constexpr Pointer upper = Pointer::spare_3;
    static constexpr Pointer early[2][2] = {{lower, upper}, {Pointer::spare_4, Pointer::spare_5}};

    struct Coefficient {
        Number number;
        int depth = 0;           // operations before it in this order
        int convolution = none;  // if it is one that has yet to get its last terms
    };

    // The running sums of a group's two orders, and its last factors from the line `lower`.
    struct Sums {
        Number odd;
        Number even;
        Number left;
        Number right;
    };

    // Pair j of a convolution's terms is left[j] * right[k - j] and left[k - j] * right[j]. The inner sums of
    // an odd order lack pair 1 and those of an even order pairs 2 and 1; if the program is long, one less.
    void next_order(bool is_even) {
        area_ = areas_.inner_sums[is_even];
        missing_pairs_ = static_cast<int>(is_even) + static_cast<int>(layout_.is_short);
        for (int j = 1; j <= missing_pairs_; ++j) point_to_early_factors(j, 0);
        if (layout_.jobs == 1 && is_even) add_pair_in_vectors();
        gather_series();
        for (const auto& row : program_.rows) define(row.result, combine(row));
        for (const auto& convolution : program_.convolutions) {
            if (!layout_.cells[convolution.result].empty()) value_of(convolution.result);
        }
        integrate();
        code_.advance(line, layout_.stride);
    }

    Number cell(Pointer base, int offset) { return load<Number>(code_, {{base, offset}, layout_.to_low}); }
    Number slot(int index) { return load<Number>(code_, {{slots, 8 * parts * layout_.jobs * index}}); }
    Value input(std::size_t offset, int copy = 0) {
        return code_.load({workspace, static_cast<int>(offset) + copy * layout_.width_bytes()});
    }
    Place result_place(int area, const Group& group) {
        return {{workspace, area + group.result}, layout_.result_bytes};
    }
    void point(Pointer pointer, std::size_t field) {
        code_.load_pointer(pointer, {line, static_cast<int>(field)});
    }

    void point_to_early_factors(int j, int line_offset) {
        for (const int side : {0, 1}) {
            point(early[j - 1][side],
                  line_offset + offsetof(LineHeader, early) + sizeof(double*) * (2 * j - 2 + side));
        }
    }

    Number zero() {
        const Value value = input(offsetof(Inputs, zero));
        if constexpr (parts == 1) {
            return value;
        } else {
            return {value, value};
        }
    }

    Divisor order_of_line(int offset) {
        const auto field = [&](std::size_t at) {
            return code_.broadcast({line, offset + static_cast<int>(at)});
        };
        return {field(offsetof(LineHeader, order)),
                {field(offsetof(LineHeader, reciprocal_high)), field(offsetof(LineHeader, reciprocal_low))}};
    }

    void keep(int series, Number number, int line_offset) {
        for (const int offset : layout_.cells[series]) {
            number = store({{line, line_offset + offset}, layout_.to_low}, number);
        }
    }

    void define(int series, const Coefficient& coefficient) {
        series_[series] = coefficient;
        keep(series, coefficient.number, 0);
    }

    // A small program's integrals pass from order to order in registers, which is quicker than memory.
    void first_order() {
        code_.set_lanes(layout_.jobs);
        const bool is_small = parts == 1 && std::ssize(layout_.groups) <= layout_.registers / 4;
        const int carried_count = is_small ? 3 * layout_.registers / 8 : 0;
        for (int i = 0; i < static_cast<int>(program_.integrals.size()); ++i) {
            const Number number = scaled(slot(program_.integrals[i].derivative_slot),
                                         input(offsetof(Inputs, scale), i % layout_.copies));
            keep(i, number, 0);
            if (i < carried_count) carried_.push_back(variable(number));
        }
    }

    // As many groups at a time as the registers hold, since each sum must wait for its last term. A product
    // takes four and a square three, so squares fill up what products leave.
    void sum_inner_terms() {
        const int registers = parts == 1 ? layout_.registers - 1 - static_cast<int>(carried_.size()) : 4;
        std::deque<Group> products;
        std::deque<Group> squares;
        for (const Group& group : layout_.groups) (group.squares ? squares : products).push_back(group);
        while (!products.empty() || !squares.empty()) {
            // Groups that are near each other share factors, which are then in the cache.
            const bool squares_lag =
                !products.empty() && squares.size() >= 5 && squares[4].result < products[0].result;
            std::vector<Group> groups;
            int room = registers;
            for (; room >= 4 && !products.empty() && !squares_lag; room -= 4, products.pop_front())
                groups.push_back(products.front());
            for (; room >= 3 && !squares.empty(); room -= 3, squares.pop_front())
                groups.push_back(squares.front());
            code_.scope([&] { sum_inner_terms(groups); });
        }
    }

    // From the middle outwards, so that the newest coefficients are needed last. The factors from the line
    // `lower` serve the odd order, and then the even one. A square sums half of its terms.
    void sum_inner_terms(std::span<const Group> groups) {
        point(lower, offsetof(LineHeader, below_middle));
        code_.set_lanes(layout_.lanes);
        std::vector<Sums> sums;
        for (const Group& group : groups) sums.push_back(middle_terms(group));
        code_.set_pointer(upper, {lower, 2 * layout_.stride});
        code_.advance(lower, -layout_.stride);
        const auto add = [&](const Sums& to, Number factor, int offset, int other_offset) {
            assign(to.even, plus_product(to.even, factor, cell(upper, other_offset)));
            assign(factor, cell(lower, offset));
            assign(to.odd, plus_product(to.odd, factor, cell(upper, other_offset)));
        };
        code_.while_below(first_line, lower, [&] {
            for (std::size_t i = 0; i < groups.size(); ++i)
                add(sums[i], sums[i].left, groups[i].left, groups[i].right);
            for (std::size_t i = 0; i < groups.size(); ++i) {
                if (!groups[i].squares) add(sums[i], sums[i].right, groups[i].right, groups[i].left);
            }
            code_.advance(lower, -layout_.stride);
            code_.advance(upper, layout_.stride);
        });
        if (!layout_.is_short) {
            point_to_early_factors(1, 0);
            point_to_early_factors(2, layout_.stride);
        }
        for (std::size_t i = 0; i < groups.size(); ++i) keep_inner_sums(groups[i], sums[i]);
    }

    // Needs only one register beside the variables.
    Sums middle_terms(const Group& group) {
        const auto middle = [&](int offset) { return cell(lower, layout_.stride + offset); };
        Sums sums{{}, variable(middle(group.right)), variable(cell(lower, group.left)), {}};
        sums.odd = variable(product(sums.left, sums.even));
        if (group.squares) {
            assign(sums.even, scaled(sums.even, input(offsetof(Inputs, half))));
        } else {
            sums.right = variable(cell(lower, group.right));
            assign(sums.odd, plus_product(sums.odd, sums.right, middle(group.left)));
        }
        assign(sums.even, product(sums.even, middle(group.left)));
        return sums;
    }

    // The registers of the factors are free for those of line k - 1, which both orders need.
    void keep_inner_sums(const Group& group, const Sums& sums) {
        if (!layout_.is_short) {
            assign(sums.left, cell(line, group.left - layout_.stride));
            if (!group.squares) assign(sums.right, cell(line, group.right - layout_.stride));
        }
        for (const int j : {1, 2}) {
            const Number total = j == 1 ? sums.odd : sums.even;
            if (group.squares) assign(total, exact_sum(total, total));
            store(result_place(areas_.inner_sums[j - 1], group),
                  layout_.is_short ? total : plus_pair(total, group, j, sums.left, sums.right, true));
        }
    }

    Number plus_pair(Number total, const Group& group, int j, Number late_left, Number late_right,
                     bool in_place = false) {
        const auto add = [&](Number a, Number b) {
            const Number result = plus_product(total, a, b);
            in_place ? assign(total, result) : void(total = result);
        };
        const Number left = cell(early[j - 1][0], group.left);
        const Number right = cell(early[j - 1][1], group.right);
        if (!group.squares) add(left, late_right);
        add(group.squares ? exact_sum(left, right) : right, late_left);
        return j == 1 ? normalised(total) : total;
    }

    // The group's sum so far, with the missing pairs above `to`.
    Number with_pairs(const Group& group, int to) {
        Number total = load<Number>(code_, result_place(area_, group));
        for (int j = missing_pairs_; j > to; --j) {
            total = plus_pair(total, group, j, cell(line, group.left - j * layout_.stride),
                              cell(line, group.right - j * layout_.stride));
        }
        return total;
    }

    void add_pair_in_vectors() {
        code_.set_lanes(layout_.lanes);
        for (const Group& group : layout_.groups)
            store(result_place(areas_.convolutions, group), with_pairs(group, missing_pairs_ - 1));
        area_ = areas_.convolutions;
        --missing_pairs_;
    }

    void gather_series() {
        code_.set_lanes(layout_.jobs);
        series_.assign(program_.series_count, {zero()});
        for (std::size_t i = 0; i < program_.integrals.size(); ++i) {
            series_[i] = {i < carried_.size() ? carried_[i] : cell(line, layout_.cells[i][0]), 1};
        }
        for (int i = 0; i < static_cast<int>(program_.convolutions.size()); ++i) {
            const int series = program_.convolutions[i].result;
            series_[series] = {zero(), convolution_depth, i};
            if (layout_.is_short) value_of(series);
        }
    }

    // A long program finishes a convolution only when it is needed, and so spills fewer.
    Number value_of(int series) {
        if (const int index = series_[series].convolution; index != none)
            define(series, {with_pairs(layout_.singles[index], 0), convolution_depth});
        return series_[series].number;
    }

    Number signed_series(const SeriesProgram::Term& term) {
        return term.negative ? -value_of(term.series) : value_of(term.series);
    }

    // Terms are added as they become ready, so that the last to arrive waits for one operation only.
    Coefficient combine(const SeriesProgram::Row& row) {
        if (row.terms.empty()) return {zero()};
        std::vector<SeriesProgram::Term> terms = row.terms;
        std::stable_sort(terms.begin(), terms.end(), [this](const auto& a, const auto& b) {
            return series_[a.series].depth < series_[b.series].depth;
        });
        Number total = signed_series(terms[0]);
        if (terms[0].weight != none) total = product(total, slot(terms[0].weight));
        int depth = series_[terms[0].series].depth + 1;
        for (const auto& term : std::span(terms).subspan(1)) {
            const Number number = signed_series(term);
            total = term.weight == none ? sum(total, number) : plus_product(total, number, slot(term.weight));
            depth = std::max(depth, series_[term.series].depth) + 1;
        }
        if (terms.size() > 1) total = normalised(total);
        switch (row.factor) {
            case SeriesProgram::Factor::times_order:
                return {product(total, order_of_line(0).value), depth + 1};
            case SeriesProgram::Factor::over_order: return {quotient(total, order_of_line(0)), depth + 2};
            default: return {total, depth};
        }
    }

    void integrate() {
        const Divisor order = order_of_line(layout_.stride);
        std::vector<Divisor> divisors;
        divisors.reserve(layout_.copies);
        for (int copy = 0; copy < layout_.copies; ++copy) {
            divisors.push_back({order.value * input(offsetof(Inputs, inverse_scale), copy),
                                scaled(order.reciprocal, input(offsetof(Inputs, scale), copy))});
        }
        std::vector<Number> next;
        for (int i = 0; i < static_cast<int>(program_.integrals.size()); ++i) {
            const auto& derivative = program_.integrals[i].derivative;
            const Divisor& divisor = divisors[i % layout_.copies];
            next.push_back(derivative.series == none ? zero() : quotient(signed_series(derivative), divisor));
            if (derivative.series != none) keep(i, next.back(), layout_.stride);  // the table starts as zeros
        }
        for (std::size_t i = 0; i < carried_.size(); ++i) assign(carried_[i], next[i]);
    }

    Assembler& code_;
    const SeriesProgram& program_;
    const Layout& layout_;
    Workspace areas_;
    std::vector<Number> carried_;
    std::vector<Coefficient> series_;  // at the present order
    int area_ = 0;                     // of its convolutions
    int missing_pairs_ = 0;
};

}  // namespace

template <class Number>
void emit_expand(Assembler& code, const SeriesProgram& program, const Layout& layout) {
    ExpandEmitter<Number>(code, program, layout).emit();
}

template void emit_expand<Value>(Assembler&, const SeriesProgram&, const Layout&);
template void emit_expand<Pair>(Assembler&, const SeriesProgram&, const Layout&);

}  // namespace ulpine::x86
