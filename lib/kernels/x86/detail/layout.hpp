#pragma once

#include <cstddef>
#include <vector>

#include "lib/kernels/x86/detail/block.hpp"
#include "lib/series/series_program.hpp"

namespace ulpine::x86 {

// What emitted code holds for each number of a program.
enum class Numbers {
    doubles,
    pairs,       // two doubles, for twice the bits
    four_jobs,   // a double for each of four runs, which get the bits of `doubles`
    eight_jobs,  // with AVX-512
    // The same for a twinned program.
    twice_four_jobs,
    twice_eight_jobs,
};

constexpr bool is_twinned(Numbers numbers) { return numbers >= Numbers::twice_four_jobs; }

// In one vector.
constexpr int jobs_of(Numbers numbers) {
    if (numbers == Numbers::eight_jobs || numbers == Numbers::twice_eight_jobs) return wide_lanes;
    return numbers >= Numbers::four_jobs ? vector_lanes : 1;
}

// The vector registers that new code may use. They change no bit.
int registers_for(Numbers numbers);

// The table of coefficients has a line for each order, and lines 0 and -1 are zeros. A line starts with this.
struct alignas(64) LineHeader {
    double order;
    double reciprocal_high;
    double reciprocal_low;
    const double* below_middle;  // line -1 if all terms of the convolutions are among those below
    // For j = 1 and 2, the lines with the early factors of a convolution's terms left[j] * right[k - j] and
    // left[k - j] * right[j]. That is line j, or line 0 if the term does not exist or is the other one.
    const double* early[2][2];
};

// Convolutions that share a vector.
struct Group {
    int left;    // bytes from the start of a line
    int right;   // the same
    int result;  // bytes from the start of the convolutions' results
    bool squares;
};

// Where a program's numbers are. A series has a cell in each line for each lane that needs it.
struct Layout {
    Layout(const SeriesProgram& program, Numbers numbers);

    int width_bytes() const { return 8 * width; }

    int registers;
    int jobs = 1;    // in a vector
    int width;       // of the vectors in which variables are summed
    int copies = 1;  // of the program
    int lanes = 1;   // of the convolutions
    // Whether each order is so little work that it waits for the one before. The outermost terms of the
    // convolutions are then added among the rows, and not in the vectors of the inner terms.
    bool is_short = false;
    int variable_vectors = 0;  // the variables' cells, after the header and padded with zeros
    int summed_at_once = 1;    // of these vectors

    std::vector<Group> groups;
    std::vector<Group> singles;           // by convolution: its own lane of its group
    std::vector<std::vector<int>> cells;  // by series
    int result_bytes = 0;
    int variable_bytes = 0;
    int to_low = 0;  // from a cell to its low part
    int stride = 0;  // from a line to the next

private:
    int place_variables(const SeriesProgram& program, Numbers numbers);
    int give_cell(int series, int& end);
    int pack_convolutions(const SeriesProgram& program, Numbers numbers, int end);
    int list_convolutions(const SeriesProgram& program, int end);
};

}  // namespace ulpine::x86
