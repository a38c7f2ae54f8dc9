#pragma once

// The compiler's type for IEEE 754 binary128, and its library functions: ULPINE_QUAD(exp)(x).

#include <cmath>

#include "precision/processor.hpp"

#if LDBL_MANT_DIG == 113
#define ULPINE_QUAD(name) name##l
#elif ULPINE_X86
#include <quadmath.h>
#define ULPINE_QUAD(name) name##q
#else
#define ULPINE_QUAD(name) name##f128
#endif

#if LDBL_MANT_DIG != 113 && !__HAVE_FLOAT128
extern "C" __float128 sqrtf128(__float128) noexcept;  // glibc declares it for g++ alone
#endif

namespace ulpine {

// The square root is glibc's, since libquadmath's is not correctly rounded.
#if LDBL_MANT_DIG == 113
using Binary128 = long double;
inline Binary128 binary128_root(Binary128 value) { return sqrtl(value); }
#else
using Binary128 = __float128;
inline Binary128 binary128_root(Binary128 value) { return sqrtf128(value); }
#endif

}  // namespace ulpine
