#pragma once

#include <bit>
#include <cfloat>

// The one switch for code that only x86-64 has: its instructions, and libquadmath.
#if defined(__x86_64__) && !defined(ULPINE_PORTABLE)
#define ULPINE_X86 1
#else
#define ULPINE_X86 0
#endif

static_assert(
    std::endian::native == std::endian::little && sizeof(long) == 8 &&
        (LDBL_MANT_DIG == 64 || LDBL_MANT_DIG == 113),
    "ulpine needs a little-endian 64-bit processor whose long double is the x87 format or IEEE binary128");
