#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ulpine {

enum class ScalarKind { binary32, binary64, extended, double_double, binary128, mpfr, binary };

// `plain` rounds every operation once in the working type. `tuned` may fuse and compensate.
enum class Arithmetic { plain, tuned };

// Names a scalar type at run time.
struct Precision {
    static constexpr int min_bits = 8;
    static constexpr int max_bits = 1'000'000;
    static constexpr int max_exponent_bits = 30;

    ScalarKind kind = ScalarKind::binary64;
    int bits = 53;          // of the significand
    int exponent_bits = 0;  // of ScalarKind::binary alone; see exponent_width()

    // Accepts float, double, long-double, double-double, float128, mpfr:BITS, half, bfloat16 and binary:P:E;
    // else InputError.
    static Precision parse(std::string_view text);
    static Precision mpfr(long bit_count);
    // A format in the manner of IEEE 754, with overflow and subnormals.
    static Precision binary(long bit_count, long exponent_bit_count);
    std::string name() const;
    // The bits of the exponent, or zero if it has no practical limit.
    int exponent_width() const;

    friend bool operator==(const Precision&, const Precision&) = default;
};

enum class Rounding { nearest, zero, up, down, stochastic };

// The choices of arithmetic beside the precision.
struct NumberOptions {
    Rounding rounding = Rounding::nearest;
    std::uint64_t seed = 0;
    bool subnormals = true;
    std::optional<bool> compensated{};           // summation of the state; if empty, as `tuned` is
    std::optional<Precision> state_precision{};  // in which the state is kept and updated

    friend bool operator==(const NumberOptions&, const NumberOptions&) = default;
};

// An arithmetic whose rounded numbers a wider one takes as its inputs.
struct InputArithmetic {
    Precision precision;
    NumberOptions numbers;
};

// Whether no built-in type computes so. Such arithmetic is always plain.
bool is_emulated(const Precision& precision, const NumberOptions& numbers);
// Why the two do not go together, or nothing.
std::string conflict_between(const Precision& precision, const NumberOptions& numbers);

// The keys of [run] that differ from their defaults, with their values.
std::vector<std::pair<std::string, std::string>> changed_keys(const NumberOptions& numbers);

inline bool is_compensated(Arithmetic arithmetic, const NumberOptions& numbers) {
    return numbers.compensated.value_or(arithmetic == Arithmetic::tuned);
}

std::string_view name_of(Arithmetic arithmetic);
std::string_view name_of(Rounding rounding);
std::vector<std::string> rounding_names();

}  // namespace ulpine
