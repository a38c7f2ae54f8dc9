#pragma once

#include "lib/kernels/x86/detail/layout.hpp"
#include "lib/kernels/x86/detail/numbers.hpp"

namespace ulpine::x86 {

// The workspace of the emitted functions starts with their inputs, in every lane of each copy.
struct alignas(64) Inputs {
    using Lanes = std::array<double, 2 * std::size_t{wide_lanes}>;

    Lanes scale{};
    Lanes inverse_scale{};
    Lanes tau_high{};
    Lanes tau_low{};
    Lanes zero{};
    Lanes half{0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5};
};

// The rest of the workspace, in bytes from its start. Each array has its high parts, then its low parts.
struct Workspace {
    explicit Workspace(const Layout& layout)
        : inner_sums{sizeof(Inputs), static_cast<int>(sizeof(Inputs)) + 2 * layout.result_bytes},
          convolutions(inner_sums[1] + 2 * layout.result_bytes),
          sums(convolutions + 2 * layout.result_bytes),
          slopes(sums + 2 * layout.variable_bytes),
          spills(slopes + 2 * layout.variable_bytes) {}

    std::array<int, 2> inner_sums;  // of the convolutions, at an odd order and the next
    int convolutions;
    int sums;
    int slopes;
    int spills;
};

// Fills the lines of the table from `first`, which is line 1, to `last`.
using ExpandFunction = void(const void* slots, double* first, const double* last, double* workspace);
template <class Number>
void emit_expand(Assembler& code, const SeriesProgram& program, const Layout& layout);

// Leaves in the workspace the variables' sums at tau over those lines, and their slopes if asked.
using SumFunction = void(const double* first, const double* last, double* workspace);
template <class Number>
void emit_sum(Assembler& code, const Layout& layout, bool with_slopes);

}  // namespace ulpine::x86
