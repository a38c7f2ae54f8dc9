#pragma once

#include <cstring>
#include <memory>
#include <new>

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

}  // namespace ulpine::x86
