#pragma once

#include "lib/kernels/x86/detail/assembler.hpp"
#include "lib/kernels/x86/detail/layout.hpp"
#include "precision/operation.hpp"

namespace ulpine::x86 {

// Whether an operation on doubles is an instruction, and not a call.
bool is_inline(Op op);

// Records op(a, b) for doubles, with the generic evaluator's bits.
Value traced(Op op, Value a, Value b);

// A list of instructions as machine code, with the generic evaluator's bits.
class TapeCode {
public:
    // Null if the system or the list's length rules out emitted code. Needs AVX2.
    static std::shared_ptr<const TapeCode> make(const std::vector<Instruction>& instructions,
                                                Numbers numbers);
    TapeCode(std::vector<Instruction> instructions, Numbers numbers);
    bool is_executable() const { return function_ != nullptr; }

    void evaluate(void* slots) const { function_(slots); }

private:
    template <class Number>
    void emit(Numbers numbers);

    std::vector<Instruction> instructions_;
    Assembler assembler_;
    void (*function_)(void*) = nullptr;
};

}  // namespace ulpine::x86
