#pragma once

#include <span>

#include "lib/base/archive.hpp"
#include "lib/proof/detail/bound.hpp"

namespace ulpine::detail::proof {

// The errors e for which (x . e)^2 <= x . S x for every x. A linear map takes an ellipsoid to an ellipsoid,
// so rotation and shear do not inflate it as they would a box, whatever the variables' units.
class Ellipsoid {
public:
    explicit Ellipsoid(std::size_t size) : size_(size), shape_(size * size) {}

    // Of each variable's error.
    Bounds radii() const;

    // Becomes one that holds F e, for a matrix by rows.
    void transform(std::span<const Ball> matrix);

    // Becomes one that holds e + b, for each |b| <= box. It grows by the factor sqrt(1 + share) to make room.
    void add(const Bounds& box, double share);

    void transfer(Archive& archive);

private:
    void absorb_rounding();

    std::size_t size_;
    std::vector<Ball> shape_;  // S, by rows, with no radii
};

}  // namespace ulpine::detail::proof
