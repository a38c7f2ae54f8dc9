#pragma once

// Chooses the kernels for a scalar type. Tuned ones are specialisations declared at the end.

#include <memory>

#include "lib/kernels/portable/wide_sums.hpp"
#include "lib/series/evaluator.hpp"
#include "lib/series/generic_kernel.hpp"
#include "precision/precision.hpp"

namespace ulpine {

template <class T>
std::unique_ptr<Evaluator<T>> make_evaluator(const std::vector<Instruction>& instructions) {
    return std::make_unique<GenericEvaluator<T>>(instructions);
}

// The fastest kernel for T on this machine, or null if there is none beside the generic one.
template <class T>
std::unique_ptr<SeriesKernel<T>> make_tuned_kernel(const SeriesProgram& /*program*/) {
    return nullptr;
}

// One with the generic kernel's very bits.
template <class T>
std::unique_ptr<SeriesKernel<T>> make_plain_kernel(const SeriesProgram& program) {
    return std::make_unique<GenericKernel<T>>(program);
}

template <class T>
std::unique_ptr<SeriesKernel<T>> make_kernel(const SeriesProgram& program, Arithmetic arithmetic) {
    if (arithmetic == Arithmetic::tuned) {
        if (auto kernel = make_tuned_kernel<T>(program)) return kernel;
    }
    return make_plain_kernel<T>(program);
}

#if ULPINE_X86
// x86/
template <>
std::unique_ptr<Evaluator<double>> make_evaluator(const std::vector<Instruction>& instructions);
template <>
std::unique_ptr<Evaluator<DoubleDouble>> make_evaluator(const std::vector<Instruction>& instructions);
template <>
std::unique_ptr<SeriesKernel<double>> make_tuned_kernel(const SeriesProgram& program);
template <>
std::unique_ptr<SeriesKernel<long double>> make_tuned_kernel(const SeriesProgram& program);
template <>
std::unique_ptr<SeriesKernel<DoubleDouble>> make_tuned_kernel(const SeriesProgram& program);
#else
template <>
inline std::unique_ptr<SeriesKernel<double>> make_tuned_kernel(const SeriesProgram& program) {
    return std::make_unique<PortableKernel>(program);
}
#endif

// plain/
template <>
std::unique_ptr<SeriesKernel<Mpfr>> make_plain_kernel(const SeriesProgram& program);
template <>
std::unique_ptr<SeriesKernel<Float128>> make_plain_kernel(const SeriesProgram& program);

// limbs/
template <>
std::unique_ptr<SeriesKernel<Mpfr>> make_tuned_kernel(const SeriesProgram& program);
template <>
std::unique_ptr<SeriesKernel<Float128>> make_tuned_kernel(const SeriesProgram& program);

}  // namespace ulpine
