#include "lib/kernels/x86/detail/emit_series.hpp"

namespace ulpine::x86 {
namespace {

// Horner's rule across the variables. In double its last steps, whose terms are the largest, keep their
// rounding errors (Graillat, Langlois and Louvet, Japan J. Indust. Appl. Math. 26, 2009).
template <class Number>
class SumEmitter {
public:
    SumEmitter(Assembler& code, const Layout& layout, bool with_slopes)
        : code_(code), layout_(layout), areas_(layout), with_slopes_(with_slopes) {}

    void emit() {
        code_.set_spill_area({workspace, areas_.spills});
        code_.set_lanes(layout_.width);
        for (int copy = 0; copy < layout_.copies; ++copy) {
            const Address high{workspace,
                               static_cast<int>(offsetof(Inputs, tau_high)) + copy * layout_.width_bytes()};
            taus_.push_back(variable(load<Number>(code_, {high, sizeof(Inputs::Lanes)})));
        }
        code_.set_pointer(line_zero, {first_line, -layout_.stride});
        code_.set_pointer(bound, {first_line, (compensated_orders - 1) * layout_.stride});
        code_.set_pointer(output, {workspace, 0});
        code_.set_pointer(end, {workspace, layout_.variable_bytes});
        code_.while_below(output, end, [&] {
            code_.scope([this] { sum_some_vectors(); });
            for (const Pointer pointer : {output, last_line, line_zero, bound})
                code_.advance(pointer, layout_.summed_at_once * layout_.width_bytes());
        });
    }

private:
    static constexpr bool is_double = parts_of<Number> == 1;
    static constexpr int compensated_orders = 3;
    static constexpr Pointer first_line = Pointer::argument_1;
    static constexpr Pointer last_line = Pointer::argument_2;
    static constexpr Pointer workspace = Pointer::argument_3;
    static constexpr Pointer line = Pointer::argument_4;
    static constexpr Pointer line_zero = Pointer::spare_1;
    static constexpr Pointer bound = Pointer::spare_2;
    static constexpr Pointer output = Pointer::spare_3;
    static constexpr Pointer end = Pointer::spare_4;

    struct Sum {
        int offset;
        Number tau;
        Pair total;
        Number slope;
    };

    Number coefficient(Pointer base, int offset) {
        return load<Number>(code_, {{base, static_cast<int>(sizeof(LineHeader)) + offset}, layout_.to_low});
    }

    void sum_some_vectors() {
        code_.set_pointer(line, {last_line, 0});
        const Value zero = code_.load({workspace, offsetof(Inputs, zero)});
        std::vector<Sum> sums(layout_.summed_at_once);
        for (int i = 0; i < layout_.summed_at_once; ++i) {
            sums[i] = {i * layout_.width_bytes(), taus_[i % layout_.copies], variable(Pair{zero, zero}),
                       with_slopes_ ? variable(coefficient(line_zero, 0)) : Number()};
        }
        if constexpr (is_double) {
            code_.while_below(bound, line, [&] {
                for (const auto& [offset, tau, total, slope] : sums) {
                    assign(total.high, fma(total.high, tau, coefficient(line, offset)));
                    if (with_slopes_) assign(slope, fma(slope, tau, total.high));
                }
                code_.advance(line, -layout_.stride);
            });
        }
        code_.while_below(line_zero, line, [&] {
            for (const Sum& sum : sums) add_term_with_care(sum);
            code_.advance(line, -layout_.stride);
        });
        for (const auto& [offset, tau, total, slope] : sums) {
            store({{output, areas_.sums + offset}, layout_.variable_bytes}, product(total, tau));
            if (with_slopes_) store({{output, areas_.slopes + offset}, layout_.variable_bytes}, slope);
        }
    }

    void add_term_with_care(const Sum& sum) {
        const auto& [offset, tau, total, slope] = sum;
        assign(total, plus(product(total, tau), coefficient(line, offset)));
        if (!with_slopes_) return;
        if constexpr (is_double) {
            assign(slope, fma(slope, tau, total.high + total.low));
        } else {
            assign(slope, plus(product(slope, tau), total));
        }
    }

    static Pair plus(Pair a, Pair b) { return sum(a, b); }
    static Pair plus(Pair a, Value b) {
        const Pair highs = two_sum(a.high, b);
        return {highs.high, a.low + highs.low};
    }

    Assembler& code_;
    const Layout& layout_;
    Workspace areas_;
    bool with_slopes_;
    std::vector<Number> taus_;
};

}  // namespace

template <class Number>
void emit_sum(Assembler& code, const Layout& layout, bool with_slopes) {
    SumEmitter<Number>(code, layout, with_slopes).emit();
}

template void emit_sum<Value>(Assembler&, const Layout&, bool);
template void emit_sum<Pair>(Assembler&, const Layout&, bool);

}  // namespace ulpine::x86
