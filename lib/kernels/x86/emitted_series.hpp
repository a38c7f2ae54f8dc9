#pragma once

#include <cstring>
#include <memory>
#include <new>

#include "lib/kernels/x86/detail/emit_series.hpp"
#include "precision/error_free.hpp"

namespace ulpine::x86 {

struct FreeAligned {
    void operator()(double* memory) const { ::operator delete(memory, std::align_val_t(64)); }
};
using AlignedDoubles = std::unique_ptr<double, FreeAligned>;

// Zeros that start on a cache line.
inline AlignedDoubles zeroed(std::size_t bytes) {
    return AlignedDoubles(
        static_cast<double*>(std::memset(::operator new(bytes, std::align_val_t(64)), 0, bytes)));
}

// A SeriesProgram as machine code.
class SeriesCode {
public:
    // Null if the system or the program's size rules out emitted code. Needs AVX2.
    static std::shared_ptr<const SeriesCode> make(const SeriesProgram& program, Numbers numbers);
    SeriesCode(const SeriesProgram& program, Numbers numbers);  // oriented, and twinned if need be
    bool is_executable() const { return expand != nullptr; }

    Layout layout;
    Workspace areas;
    int workspace_bytes = 0;
    int variable_count;
    std::vector<int> output_cells;  // in doubles from the start of a line
    ExpandFunction* expand = nullptr;
    std::array<SumFunction*, 2> sum{};  // without and with slopes

private:
    template <class Number>
    void emit(const SeriesProgram& program);

    Assembler assembler_;
};

// That code with the table that it fills.
class EmittedSeries {
public:
    explicit EmittedSeries(std::shared_ptr<const SeriesCode> code);

    const SeriesCode& code() const { return *code_; }
    int variable_count() const { return code_->variable_count; }
    int output_count() const { return static_cast<int>(code_->output_cells.size()); }

    Inputs& inputs() { return *reinterpret_cast<Inputs*>(workspace_.get()); }

    // Takes the scale and its inverse, which must be finite, from the inputs.
    void expand(const void* slots, int order) {
        if (order >= line_count_) grow(order);
        code_->expand(slots, line(1), line(order), workspace_.get());
    }
    void expand(const void* slots, int order, double scale, double inverse_scale) {
        inputs().scale[0] = scale;
        inputs().inverse_scale[0] = inverse_scale;
        expand(slots, order);
    }

    double* line(int k) const { return line_zero_ + k * line_doubles_; }
    double high(int output, int k) const { return line(k)[code_->output_cells[output]]; }
    double low(int output, int k) const {
        return line(k)[code_->output_cells[output] + code_->layout.to_low / 8];
    }

    // Sums the series at the inputs' tau, for the functions below. Their pairs are not normalised.
    void sum(int order, bool with_slopes) { code_->sum[with_slopes](line(1), line(order), workspace_.get()); }
    void sum(Split<double> tau, int order, bool with_slopes);

    Split<const double*> increments() const { return pairs_at(code_->areas.sums); }
    Split<const double*> slopes() const { return pairs_at(code_->areas.slopes); }
    Split<double> increment(int variable) const {
        return {increments().high[variable], increments().low[variable]};
    }
    Split<double> slope(int variable) const { return {slopes().high[variable], slopes().low[variable]}; }

private:
    void grow(int order);

    Split<const double*> pairs_at(int area) const {
        const double* high = workspace_.get() + (area >> 3);
        return {high, high + (code_->layout.variable_bytes >> 3)};
    }

    std::shared_ptr<const SeriesCode> code_;
    AlignedDoubles workspace_;
    AlignedDoubles table_;
    double* line_zero_ = nullptr;
    std::ptrdiff_t line_doubles_;
    int line_count_ = 0;
};

}  // namespace ulpine::x86
