#include "lib/proof/detail/ellipsoid.hpp"

#include <algorithm>

namespace ulpine::detail::proof {
namespace {

constexpr long shape_bits = 100;

static_assert(sizeof(Ball) == sizeof(arb_struct), "Arb must be able to step through an array of them");

}  // namespace

Bounds Ellipsoid::radii() const {
    Bounds radii(size_);
    for (std::size_t i = 0; i < size_; ++i) mag_sqrt(radii[i], Bound(shape_[i * size_ + i]));
    return radii;
}

// F S F^T.
void Ellipsoid::transform(std::span<const Ball> matrix) {
    const std::size_t n = size_;
    const auto count = static_cast<long>(n);
    std::vector<Ball> left(n * n);
    for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t j = 0; j < n; ++j)
            arb_dot(left[i * n + j], nullptr, 0, matrix[i * n], 1, shape_[j * n], 1, count, shape_bits);
    }
    for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t j = 0; j <= i; ++j) {
            arb_dot(shape_[i * n + j], nullptr, 0, left[i * n], 1, matrix[j * n], 1, count, shape_bits);
            arb_set(shape_[j * n + i], shape_[i * n + j]);
        }
    }
    absorb_rounding();
}

// (x . e + x . b)^2 <= (1 + share) (x . e)^2 + (1 + 1 / share) (x . b)^2, and (x . b)^2 <= n sum of (x_i
// b_i)^2.
void Ellipsoid::add(const Bounds& box, double share) {
    Ball factor, widening;
    arb_set_d(factor, share);
    const Bound weight = (Bound(1.0) + Bound(1.0) / factor) * Bound(static_cast<double>(size_));
    arb_add_ui(factor, factor, 1, ARF_PREC_EXACT);
    for (Ball& entry : shape_) arb_mul(entry, entry, factor, shape_bits);
    for (std::size_t i = 0; i < size_; ++i) {
        arf_set_mag(&widening->mid, weight * box[i] * box[i]);
        arb_add(shape_[i * size_ + i], shape_[i * size_ + i], widening, shape_bits);
    }
    absorb_rounding();
}

// 2 |x_i x_j| <= x_i^2 d_i / d_j + x_j^2 d_j / d_i for any positive d, so the radii can move to the diagonal.
// Where the diagonal is exactly zero, so is the whole row.
void Ellipsoid::absorb_rounding() {
    const Bounds d = radii();
    for (std::size_t i = 0; i < size_; ++i) {
        Bound total, part;
        for (std::size_t j = 0; j < size_; ++j) {
            Ball& entry = shape_[i * size_ + j];
            if (d[i].is_zero() || d[j].is_zero()) arb_zero(entry);
            if (mag_is_zero(&entry->rad) != 0) continue;
            mag_div(part, &entry->rad, d[j]);
            total += part * d[i];
            mag_zero(&entry->rad);
        }
        Ball widening;
        arf_set_mag(&widening->mid, total);
        arf_ptr diagonal = &shape_[i * size_ + i]->mid;
        arf_add(diagonal, diagonal, &widening->mid, shape_bits, ARF_RND_CEIL);
    }
}

void Ellipsoid::transfer(Archive& archive) {
    for (Ball& entry : shape_) {
        char* const written = arb_dump_str(entry);
        std::string text = written;
        flint_free(written);
        archive(text);
        if (std::ranges::count(text, ' ') != 3 || arb_load_str(entry, text.c_str()) != 0) Archive::refuse();
    }
}

}  // namespace ulpine::detail::proof
