#pragma once

#include <functional>
#include <memory>
#include <unordered_map>

#include "lib/kernels/x86/detail/block.hpp"

namespace ulpine::x86 {

class Assembler;

// A double, or a vector of them, in the code being written: arithmetic on it records instructions. It
// lasts until the next operation on pointers, loop or call, unless it is a variable.
struct Value {
    Assembler* assembler = nullptr;
    int node = -1;
    bool negated = false;  // most instructions can absorb a sign
};

Value operator-(Value a);
Value operator+(Value a, Value b);
Value operator-(Value a, Value b);
Value operator*(Value a, Value b);
Value operator/(Value a, Value b);
Value fma(Value a, Value b, Value c);
Value sqrt(Value a);
Value abs(Value a);
Value max(Value a, Value b);  // either one, if one is NaN

// Writes x86-64 functions (AVX2 with FMA, or AVX-512; System V convention) into pages that are never writable
// and executable at once, and owns them. Each recorded operation becomes one instruction: nothing is fused or
// reordered.
class Assembler {
public:
    explicit Assembler(int registers = avx2_registers);  // more need AVX-512, as do eight lanes
    ~Assembler();

    void set_lanes(int lanes) { lanes_ = lanes; }  // of what is recorded next: 1, 2, 4 or 8
    void set_spill_area(Address area) { block_.spill_area = area; }
    int spill_bytes() const { return spill_bytes_; }

    // Until the next operation on pointers, loop or call, memory that is loaded or stored must keep its
    // content: it may be read once for several loads, and again at any later use of the value.
    Value load(Address address) { return read(Kind::load, address); }
    Value broadcast(Address address) { return read(lanes_ == 1 ? Kind::load : Kind::broadcast, address); }
    Value store(Address address, Value value);  // returns what is in memory

    // For scalars, outside the scope of any variable. Of the spare pointers only the first survives.
    Value call(ScalarFunction* callee, Value a, Value b);

    // Runs `body`. The variables that it makes keep their registers until it ends.
    void scope(const std::function<void()>& body);
    Value variable(Value initial);
    void assign(Value variable, Value value);

    void load_pointer(Pointer pointer, Address address);
    void set_pointer(Pointer pointer, Address address);
    void advance(Pointer pointer, int bytes) { set_pointer(pointer, {pointer, bytes}); }
    void if_below(Pointer lower, Pointer upper, const std::function<void()>& body);
    void while_below(Pointer lower, Pointer upper, const std::function<void()>& body);
    // Calls callee(first argument, data). Only the first argument survives.
    void call(void (*callee)(void*, const void*), const void* data);

    // Records `body` as a function, and returns where it starts.
    std::size_t function(const std::function<void()>& body);
    // Makes the code executable. False if the system refuses.
    bool finish();
    template <class Function>
    Function* entry(std::size_t start) const {
        return reinterpret_cast<Function*>(code_at(start));
    }

    Value record(Kind kind, int first, int second = -1, int third = -1, Address address = {});
    int with_sign_applied(Value value);

private:
    struct Machine;

    Value read(Kind kind, Address address);
    void flush();
    void* code_at(std::size_t start) const;

    std::unique_ptr<Machine> machine_;
    Block block_;
    std::unordered_map<std::int64_t, int> loads_;  // the block's nodes, by address and lanes
    int lanes_ = 1;
    int widest_ = 1;
    int spill_bytes_ = 0;
};

}  // namespace ulpine::x86
