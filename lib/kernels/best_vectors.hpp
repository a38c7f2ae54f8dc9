#pragma once

#include "lib/kernels/instruction_set.hpp"
#include "lib/kernels/vectors.hpp"
#include "precision/processor.hpp"

#if ULPINE_X86
#include "lib/kernels/x86/vectors.hpp"
#endif

namespace ulpine::detail::vectors {

// Calls use(Vectors()) for the vectors of this thread's instruction_set().
template <class Use>
auto with_best_vectors(const Use& use) {
#if ULPINE_X86
    if (instruction_set() == InstructionSet::avx512) return use(Avx512());
    if (instruction_set() == InstructionSet::avx2) return use(Avx2());
#endif
    return use(Portable());
}

}  // namespace ulpine::detail::vectors
