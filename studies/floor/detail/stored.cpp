#include "studies/floor/detail/stored.hpp"

namespace ulpine::detail::inline of_floor {
void transfer_reading(Archive& archive, Reading& reading) {
    archive.resize(reading);
    for (Mpfr& value : reading) {
        int bits = bits_of(value);
        archive(bits);
        if (bits < 1 || bits > 2 * Precision::max_bits) Archive::refuse();
        const WorkingBits width(bits);
        archive(value);
    }
}

}  // namespace ulpine::detail::inline of_floor
