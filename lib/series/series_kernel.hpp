#pragma once

namespace ulpine {

// The series of one step are in tau = (t - t0) / 2^scale_exponent. A power of two near the step keeps the
// coefficients in range at any order and in any units, and changes no rounding.
struct Expansion {
    int order = 1;  // the variables are computed to this order, all other series to one less
    int scale_exponent = 0;
    double reach = 2;  // the largest |tau| at which the series will be used
};

// Executes a SeriesProgram in one scalar type. This is all that the PS stepper knows of arithmetic.
template <class T>
class SeriesKernel {
public:
    virtual ~SeriesKernel() = default;

    // Computes the coefficients from order 1 on. Non-finite slots give non-finite coefficients.
    virtual void expand(const T* slots, const Expansion& expansion) = 0;

    // Coefficient k >= 1 of the program's output number `output`.
    virtual T coefficient(int output, int k) const = 0;

    // sizes[output] = log_size of coefficient k >= 1, for all outputs; at the last order, for the variables.
    virtual void log_sizes(int k, double* sizes) const = 0;

    // For each variable i, high[i] + low[i] is the sum of its terms 1 .. order at tau, and slope[i], unless
    // null, the derivative of that sum by tau. A kernel without guard digits sets low[i] to zero.
    virtual void sum(const T& tau, int order, T* high, T* low, T* slope) const = 0;

    // Whether high orders are computed with fewer bits, so that the series are wrong beyond `reach`.
    virtual bool tapers() const { return false; }

    // Bits carried beyond T's, which a long step may spend on terms that cancel.
    virtual double guard_bits() const { return 0; }

    // The order of least cost per unit of time, for a local error of 2^-bits. Where cost grows as
    // order^2 that is bits * ln(2) / 2 (Jorba and Zou, Experimental Mathematics 14, 2005).
    virtual int best_order(double bits) const { return static_cast<int>(0.3466 * bits) + 2; }
};

}  // namespace ulpine
