#include "lib/kernels/limbs/plan.hpp"

#include <map>
#include <optional>
#include <utility>

namespace ulpine::detail::limbs {
namespace {

void negate(Convolution& part) { part.factor = -part.factor; }
void negate(Product& part) { part.negative = !part.negative; }
void negate(Addend& part) { part.negative = !part.negative; }

// Puts independent formulas side by side, where the processor can overlap them.
void interleave(std::vector<Formula>& formulas) {
    std::map<const Cell*, int> depths;
    for (const Formula& formula : formulas) {
        int depth = 0;
        for (const Product& product : formula.products) depth = std::max(depth, depths[product.value]);
        for (const Addend& addend : formula.addends) depth = std::max(depth, depths[addend.value]);
        depths[formula.result] = depth + 1;
    }
    std::stable_sort(formulas.begin(), formulas.end(),
                     [&](const Formula& a, const Formula& b) { return depths[a.result] < depths[b.result]; });
}

class Planner {
public:
    Planner(const SeriesProgram& program, CellStore& store, Plan& plan)
        : store_(store), plan_(plan), series_(program.series_count) {
        count_uses(program);
        for (const int output : program.outputs) {
            History* history = history_of(output);
            history->has_forward = true;
            plan.outputs.push_back(history);
        }
        const auto integrals = static_cast<int>(program.integrals.size());
        for (int i = 0; i < integrals; ++i) add_integral(i, program.integrals[i], integrals);
        // Every History must be known before a series can be deferred.
        std::vector<Convolution> convolutions;
        convolutions.reserve(program.convolutions.size());
        for (const auto& [result, left, right] : program.convolutions) {
            convolutions.push_back(oriented(history_of(left), history_of(right)));
        }
        for (std::size_t i = 0; i < convolutions.size(); ++i) {
            Formula formula;
            formula.convolutions.push_back(convolutions[i]);
            define(program.convolutions[i].result, std::move(formula));
        }
        for (const auto& row : program.rows) add_row(row);
        interleave(plan.rows);
    }

private:
    struct Series {
        Cell* cell = nullptr;
        Cell* previous = nullptr;
        History* history = nullptr;
        bool is_weighted = false;
        int times_added = 0;
        std::optional<Formula> deferred;  // becomes part of the one sum that uses it
    };

    void count_uses(const SeriesProgram& program) {
        for (const auto& row : program.rows) {
            for (const auto& term : row.terms) {
                ++series_[term.series].times_added;
                if (term.weight != SeriesProgram::none) series_[term.series].is_weighted = true;
            }
        }
    }

    Cell* made(Cell*& cell) { return cell != nullptr ? cell : cell = store_.add(); }
    Cell* cell_of(int series) { return made(series_[series].cell); }

    History* history_of(int series) {
        History*& history = series_[series].history;
        if (history == nullptr) {
            history = &plan_.histories.emplace_back();
            history->index = static_cast<int>(plan_.recorded.size());
            plan_.recorded.push_back({cell_of(series), history});
        }
        return history;
    }

    // Takes the way round that needs fewer new copies.
    static Convolution oriented(History* a, History* b) {
        if (int{b->has_forward} + int{a->has_mirror} > int{a->has_forward} + int{b->has_mirror})
            std::swap(a, b);
        a->has_forward = b->has_mirror = true;
        return {a, b, a == b ? 2.0 : 1.0};
    }

    void add_integral(int series, const SeriesProgram::Integral& integral, int integrals) {
        plan_.rates.push_back({integral.derivative_slot, cell_of(series)});
        Formula formula;
        if (const int source = integral.derivative.series; source != SeriesProgram::none) {
            Cell*& previous = series_[source].previous;
            if (source < integrals && previous == nullptr)
                plan_.delays.push_back({cell_of(source), made(previous)});
            formula.products.push_back({&plan_.scale_over_order,
                                        source < integrals ? previous : cell_of(source),
                                        integral.derivative.negative});
        }
        emit(plan_.integrals, cell_of(series), std::move(formula));
    }

    void add_row(const SeriesProgram::Row& row) {
        Formula formula;
        for (const auto& term : row.terms) add_term(formula, term);
        if (row.factor != SeriesProgram::Factor::one) {
            const bool times = row.factor == SeriesProgram::Factor::times_order;
            const Addend sum = as_addend(std::exchange(formula, {}));
            formula.products.push_back({times ? &plan_.order : &plan_.over_order, sum.value, sum.negative});
        }
        define(row.result, std::move(formula));
    }

    Addend as_addend(Formula formula) {
        if (formula.addends.size() == 1 && formula.products.empty() && formula.convolutions.empty()) {
            return formula.addends.front();
        }
        Cell* result = store_.add();
        emit(plan_.rows, result, std::move(formula));
        return {result, false};
    }

    // Sums the terms so far apart, if one more product could overflow a digit.
    void make_room(Formula& formula) {
        if ((formula.products.size() + 1) * (store_.length() + 6) + formula.addends.size() <=
            max_column_terms) {
            return;
        }
        const Addend sum = as_addend(std::exchange(formula, {}));
        formula.addends.push_back(sum);
    }

    void add_term(Formula& formula, const SeriesProgram::Term& term) {
        const auto append = [&](auto& parts, auto part) {
            make_room(formula);
            if (term.negative) negate(part);
            parts.push_back(part);
        };
        if (const auto& deferred = series_[term.series].deferred) {
            for (const auto& part : deferred->convolutions) append(formula.convolutions, part);
            for (const auto& part : deferred->products) append(formula.products, part);
            for (const auto& part : deferred->addends) append(formula.addends, part);
        } else if (term.weight == SeriesProgram::none) {
            append(formula.addends, Addend{cell_of(term.series), false});
        } else {
            Cell*& weight = weights_[term.weight];
            if (weight == nullptr) plan_.weights.push_back({term.weight, made(weight)});
            append(formula.products, Product{weight, cell_of(term.series), false});
        }
    }

    void define(int index, Formula formula) {
        Series& series = series_[index];
        if (series.cell != nullptr || series.is_weighted || series.times_added > 1) {
            emit(plan_.rows, cell_of(index), std::move(formula));
        } else {
            series.deferred = std::move(formula);
        }
    }

    static void emit(std::vector<Formula>& formulas, Cell* result, Formula formula) {
        formula.result = result;
        formula.is_one_product =
            formula.products.size() == 1 && formula.addends.empty() && formula.convolutions.empty();
        formulas.push_back(std::move(formula));
    }

    CellStore& store_;
    Plan& plan_;
    std::vector<Series> series_;
    std::map<int, Cell*> weights_;
};

}  // namespace

Plan::Plan(const SeriesProgram& program, CellStore& store) { const Planner planner(program, store, *this); }

}  // namespace ulpine::detail::limbs
