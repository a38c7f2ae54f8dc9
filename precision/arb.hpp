#pragma once

// Arb, which is a library of its own beside FLINT 2 and a part of FLINT 3. MPFR must come before it.

#include "precision/interval.hpp"

#if __has_include(<flint/arb.h>)
#include <flint/arb_fmpz_poly.h>
#include <flint/arb_hypgeom.h>
#include <flint/arb_mat.h>
#include <flint/arb_poly.h>
#include <flint/fmpz_poly.h>
#include <flint/fmpz_vec.h>
#else
#include <arb_fmpz_poly.h>
#include <arb_hypgeom.h>
#include <arb_mat.h>
#include <arb_poly.h>
#endif

namespace ulpine {

// Frees the caches that FLINT keeps for this thread when the thread ends.
inline void use_flint_on_this_thread() {
    struct Caches {
        ~Caches() { flint_cleanup(); }
    };
    thread_local const Caches caches;
}

// Owns one of FLINT's values, and converts to the pointer that its functions take.
template <class Struct, auto init, auto clear, auto set>
class Owned {
public:
    Owned() { init(&value_); }
    Owned(const Owned& other) : Owned() { set(&value_, &other.value_); }
    Owned(Owned&& other) noexcept : Owned() { std::swap(value_, other.value_); }
    Owned& operator=(Owned other) noexcept {
        std::swap(value_, other.value_);
        return *this;
    }
    ~Owned() { clear(&value_); }

    operator Struct*() { return &value_; }
    operator const Struct*() const { return &value_; }
    Struct* operator->() { return &value_; }
    const Struct* operator->() const { return &value_; }

private:
    Struct value_;
};

// The headers make some of these functions static, and a type must be the same in every file.
namespace flint_calls {
inline void init_ball(arb_ptr x) { arb_init(x); }
inline void clear_ball(arb_ptr x) { arb_clear(x); }
inline void set_ball(arb_ptr x, arb_srcptr y) { arb_set(x, y); }
inline void init_integer(fmpz* x) { fmpz_init(x); }
inline void clear_integer(fmpz* x) { fmpz_clear(x); }
inline void init_magnitude(mag_ptr x) { mag_init(x); }
inline void clear_magnitude(mag_ptr x) { mag_clear(x); }
inline void set_magnitude(mag_ptr x, mag_srcptr y) { mag_set(x, y); }
}  // namespace flint_calls

using Ball = Owned<arb_struct, flint_calls::init_ball, flint_calls::clear_ball, flint_calls::set_ball>;
using Integer = Owned<fmpz, flint_calls::init_integer, flint_calls::clear_integer, fmpz_set>;
using Magnitude =
    Owned<mag_struct, flint_calls::init_magnitude, flint_calls::clear_magnitude, flint_calls::set_magnitude>;
using BallPolynomial = Owned<arb_poly_struct, arb_poly_init, arb_poly_clear, arb_poly_set>;
using IntegerPolynomial = Owned<fmpz_poly_struct, fmpz_poly_init, fmpz_poly_clear, fmpz_poly_set>;

// Each holds all that its argument holds.
Ball to_ball(const Interval& interval);
Interval to_interval(const Ball& ball);

}  // namespace ulpine
