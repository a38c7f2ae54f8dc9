#pragma once

// Moves numbers between cells and the types of callers.

#include <span>

#include "lib/kernels/limbs/cells.hpp"
#include "precision/scalar.hpp"

namespace ulpine::detail::limbs {

// Stores value * 2^shift, cut to `length` limbs. Returns false, storing nothing, unless it is finite.
bool store(Cell& cell, int length, const Mpfr& value, std::int64_t shift = 0);
bool store(Cell& cell, int length, const Float128& value, std::int64_t shift = 0);

// Stores words * 2^unit, whose last word is the highest and not zero.
void store_words(Cell& cell, int length, std::span<const mp_limb_t> words, std::int64_t unit, bool negative);
void store_integer(Cell& cell, int value);
// 2^shift / divisor, as a weight.
void store_quotient(Cell& cell, int length, std::int64_t shift, int divisor);

// Rounds cells to a given width.
class CellReader {
public:
    CellReader(int bits, int length);

    // high is the nearest number to cell * 2^shift, and low, unless null, the nearest to the rest.
    void read(const Cell& cell, std::int64_t shift, Mpfr& high, Mpfr* low);
    void read(const Cell& cell, std::int64_t shift, Float128& high, Float128* low);

private:
    int bits_;
    std::vector<mp_limb_t> words_;
    Mpfr high_;
    Mpfr low_;
};

}  // namespace ulpine::detail::limbs
