#include "precision/float_mode.hpp"

#include "precision/processor.hpp"

namespace ulpine {
namespace {

// False where there is no quick way to tell.
bool float_mode_is_default() {
#if ULPINE_X86
    constexpr unsigned raised_flags = 0x3f, default_sse = 0x1f80, default_x87 = 0x37f;
    unsigned short x87 = 0;
    asm volatile("fnstcw %0" : "=m"(x87));
    return (__builtin_ia32_stmxcsr() & ~raised_flags) == default_sse && x87 == default_x87;
#else
    return false;
#endif
}

}  // namespace

DefaultFloatMode::DefaultFloatMode() : changed_(!float_mode_is_default()) {
    if (!changed_) return;
    std::fegetenv(&host_);
    std::fesetenv(FE_DFL_ENV);
}

DefaultFloatMode::~DefaultFloatMode() {
    if (changed_) std::fesetenv(&host_);
}

}  // namespace ulpine
