#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

namespace Xbyak {
class CodeGenerator;
class Label;
}  // namespace Xbyak

namespace ulpine::x86 {

// The integer registers that a function may change, by their x86 numbers. Arguments arrive in order.
enum class Pointer : std::uint8_t {
    argument_1 = 7,
    argument_2 = 6,
    argument_3 = 2,
    argument_4 = 1,
    spare_1 = 8,
    spare_2 = 9,
    spare_3 = 10,
    spare_4 = 11,
    spare_5 = 0,
};

struct Address {
    Pointer base = Pointer::argument_1;
    int offset = 0;  // bytes
};

enum class Kind : std::uint8_t {
    variable,
    load,
    broadcast,
    store,   // of operand 0
    assign,  // operand 0 to the variable in operand 1
    negate,
    magnitude,
    square_root,
    call,  // of a function of operands 0 and 1
    add,
    subtract,
    multiply,
    divide,
    maximum,
    multiply_add,  // operand 0 * operand 1 + operand 2; the next three differ in their signs
    multiply_subtract,
    negated_multiply_add,
    negated_multiply_subtract,
};

using ScalarFunction = double(double, double);

struct Node {
    Kind kind = Kind::variable;
    int lanes = 1;
    std::array<int, 3> operands{-1, -1, -1};
    Address address{};
    ScalarFunction* callee = nullptr;
};

inline constexpr int avx2_registers = 16;
inline constexpr int register_count = 32;  // with AVX-512
inline constexpr int vector_lanes = 4;
inline constexpr int wide_lanes = 8;  // with AVX-512
inline constexpr int vector_bytes = 8 * vector_lanes;

// Straight-line arithmetic on doubles. The first nodes stand for the vector registers themselves.
struct Block {
    std::uint32_t absent = 0;     // a bit for each register that the processor lacks
    std::uint32_t variables = 0;  // and for each that holds a variable
    std::vector<Node> nodes;
    std::optional<Address> spill_area;  // without one, only values that are in memory lose their registers
};

// Gives the block's values registers and appends its machine code. Returns the bytes of spill area used.
// `sign_bits` is a wide vector of them, followed by its complement.
int emit_block(const Block& block, Xbyak::CodeGenerator& code, Xbyak::Label& sign_bits);

}  // namespace ulpine::x86
