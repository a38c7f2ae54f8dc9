#pragma once

#include <string_view>

namespace ulpine {

// avx2 implies FMA, BMI2 and LZCNT; avx512 implies those, and its parts F, CD, DQ, BW and VL.
enum class InstructionSet { baseline, avx2, avx512 };

// The best level of this processor. In a portable build it is baseline.
InstructionSet supported_instruction_set();

// The level that new kernels use: the supported one, unless the environment variable ULPINE_ISA or an
// InstructionSetLimit names a lower one. An unknown name in ULPINE_ISA is an InputError.
InstructionSet instruction_set();

std::string_view name_of(InstructionSet level);

// Caps the level of the kernels that this thread makes within the scope.
class InstructionSetLimit {
public:
    explicit InstructionSetLimit(InstructionSet limit);
    ~InstructionSetLimit();
    InstructionSetLimit(const InstructionSetLimit&) = delete;
    InstructionSetLimit& operator=(const InstructionSetLimit&) = delete;

private:
    InstructionSet outer_;
};

}  // namespace ulpine
