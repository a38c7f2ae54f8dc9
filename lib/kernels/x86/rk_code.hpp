#pragma once

#include "lib/kernels/rk_kernel.hpp"
#include "lib/kernels/x86/detail/assembler.hpp"
#include "lib/series/evaluator.hpp"

namespace ulpine::x86 {

// The kernel as machine code, for typed equations.
class RkCode : public RkKernel {
public:
    // Null if the system or the program's size rules out emitted code. Needs AVX2.
    static std::shared_ptr<const RkCode> make(const RhsProgram& rhs, const RkScheme& scheme);
    RkCode(const RhsProgram& rhs, const RkScheme& scheme);
    bool is_executable() const { return steps != nullptr; }

private:
    Assembler assembler_;
};

}  // namespace ulpine::x86
