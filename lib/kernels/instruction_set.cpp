#include "lib/kernels/instruction_set.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <string>

#include "precision/errors.hpp"
#include "precision/processor.hpp"

namespace ulpine {
namespace {

constexpr std::array<std::string_view, 3> level_names{"baseline", "avx2", "avx512"};

thread_local InstructionSet thread_limit = InstructionSet::avx512;

InstructionSet environment_limit() {
    const char* wanted = std::getenv("ULPINE_ISA");
    if (wanted == nullptr || *wanted == '\0') return InstructionSet::avx512;
    const auto* found = std::find(level_names.begin(), level_names.end(), wanted);
    if (found == level_names.end()) {
        throw InputError("ULPINE_ISA is '" + std::string(wanted) + "'; expected baseline, avx2 or avx512");
    }
    return static_cast<InstructionSet>(found - level_names.begin());
}

}  // namespace

InstructionSet supported_instruction_set() {
#if ULPINE_X86
    if (!(__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2") &&
          __builtin_cpu_supports("lzcnt")))
        return InstructionSet::baseline;
    const bool has_avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512cd") &&
                            __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
                            __builtin_cpu_supports("avx512vl");
    return has_avx512 ? InstructionSet::avx512 : InstructionSet::avx2;
#else
    return InstructionSet::baseline;
#endif
}

InstructionSet instruction_set() {
    static const InstructionSet allowed = std::min(supported_instruction_set(), environment_limit());
    return std::min(allowed, thread_limit);
}

std::string_view name_of(InstructionSet level) { return level_names[static_cast<int>(level)]; }

InstructionSetLimit::InstructionSetLimit(InstructionSet limit) : outer_(thread_limit) {
    thread_limit = limit;
}
InstructionSetLimit::~InstructionSetLimit() { thread_limit = outer_; }

}  // namespace ulpine
