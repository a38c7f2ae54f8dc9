#include "lib/kernels/x86/detail/assembler.hpp"

#include <xbyak/xbyak.h>

#include <algorithm>
#include <bit>
#include <stdexcept>

namespace ulpine::x86 {
namespace {

Xbyak::Reg64 integer_register(Pointer pointer) { return Xbyak::Reg64(static_cast<int>(pointer)); }

Value with_sign(Value value, bool negated) { return {value.assembler, value.node, negated}; }

}  // namespace

// Signs move only where that changes no bit, signed zeros included.
Value operator-(Value a) { return with_sign(a, !a.negated); }
Value operator+(Value a, Value b) {
    if (a.negated) std::swap(a, b);
    const int first = a.assembler->with_sign_applied(a);
    return a.assembler->record(b.negated ? Kind::subtract : Kind::add, first, b.node);
}
Value operator-(Value a, Value b) { return a + -b; }
Value operator*(Value a, Value b) {
    return with_sign(a.assembler->record(Kind::multiply, a.node, b.node), a.negated != b.negated);
}
Value operator/(Value a, Value b) {
    return with_sign(a.assembler->record(Kind::divide, a.node, b.node), a.negated != b.negated);
}
Value fma(Value a, Value b, Value c) {
    const int signs = (a.negated != b.negated ? 2 : 0) + (c.negated ? 1 : 0);
    const auto kind = static_cast<Kind>(static_cast<int>(Kind::multiply_add) + signs);
    return a.assembler->record(kind, a.node, b.node, c.node);
}
Value sqrt(Value a) { return a.assembler->record(Kind::square_root, a.assembler->with_sign_applied(a)); }
Value abs(Value a) { return a.assembler->record(Kind::magnitude, a.node); }
Value max(Value a, Value b) {
    const int first = a.assembler->with_sign_applied(a);
    return a.assembler->record(Kind::maximum, first, a.assembler->with_sign_applied(b));
}

struct Assembler::Machine {
    Xbyak::CodeGenerator code{1 << 14, Xbyak::AutoGrow};
    Xbyak::Label sign_bits;
};

Assembler::Assembler(int registers) : machine_(std::make_unique<Machine>()) {
    block_.absent = registers < register_count ? ~0U << registers : 0;
    block_.nodes.resize(register_count);
    machine_->code.L(machine_->sign_bits);
    constexpr auto sign = std::bit_cast<std::uint64_t>(-0.0);
    for (int lane = 0; lane < 2 * wide_lanes; ++lane) machine_->code.dq(lane < wide_lanes ? sign : ~sign);
}

Assembler::~Assembler() = default;

Value Assembler::record(Kind kind, int first, int second, int third, Address address) {
    widest_ = std::max(widest_, lanes_);
    block_.nodes.push_back({kind, lanes_, {first, second, third}, address});
    return {this, static_cast<int>(block_.nodes.size()) - 1};
}

int Assembler::with_sign_applied(Value value) {
    return value.negated ? record(Kind::negate, value.node).node : value.node;
}

Value Assembler::read(Kind kind, Address address) {
    const std::int64_t key = std::int64_t{address.offset} * 512 +
                             std::int64_t{32} * static_cast<int>(address.base) +
                             (kind == Kind::load ? lanes_ : 16 + lanes_);
    const auto [entry, is_new] = loads_.try_emplace(key);
    if (is_new) entry->second = record(kind, -1, -1, -1, address).node;
    return {this, entry->second};
}

Value Assembler::store(Address address, Value value) {
    const int node = with_sign_applied(value);
    record(Kind::store, node, -1, -1, address);
    return {this, node};
}

Value Assembler::call(ScalarFunction* callee, Value a, Value b) {
    const int first = with_sign_applied(a);
    const Value result = record(Kind::call, first, with_sign_applied(b));
    block_.nodes.back().callee = callee;
    return result;
}

void Assembler::scope(const std::function<void()>& body) {
    const std::uint32_t outer = block_.variables;
    body();
    flush();
    block_.variables = outer;
}

Value Assembler::variable(Value initial) {
    const Value result{this, std::countr_one(block_.variables | block_.absent)};
    if (result.node >= register_count) throw std::logic_error("the emitted code has too many variables");
    block_.variables |= 1U << result.node;
    assign(result, initial);
    return result;
}

void Assembler::assign(Value variable, Value value) {
    record(Kind::assign, with_sign_applied(value), variable.node);
}

void Assembler::flush() {
    if (static_cast<int>(block_.nodes.size()) == register_count) return;
    spill_bytes_ = std::max(spill_bytes_, emit_block(block_, machine_->code, machine_->sign_bits));
    block_.nodes.resize(register_count);
    loads_.erase(loads_.begin(), loads_.end());
}

void Assembler::load_pointer(Pointer pointer, Address address) {
    flush();
    auto& code = machine_->code;
    code.mov(integer_register(pointer), code.ptr[integer_register(address.base) + address.offset]);
}

void Assembler::set_pointer(Pointer pointer, Address address) {
    flush();
    auto& code = machine_->code;
    code.lea(integer_register(pointer), code.ptr[integer_register(address.base) + address.offset]);
}

void Assembler::if_below(Pointer lower, Pointer upper, const std::function<void()>& body) {
    flush();
    auto& code = machine_->code;
    Xbyak::Label done;
    code.cmp(integer_register(lower), integer_register(upper));
    code.jae(done, Xbyak::CodeGenerator::T_NEAR);
    body();
    flush();
    code.L(done);
}

void Assembler::while_below(Pointer lower, Pointer upper, const std::function<void()>& body) {
    if_below(lower, upper, [&] {
        auto& code = machine_->code;
        Xbyak::Label again;
        code.L(again);
        body();
        flush();
        code.cmp(integer_register(lower), integer_register(upper));
        code.jb(again);
    });
}

void Assembler::call(void (*callee)(void*, const void*), const void* data) {
    flush();
    auto& code = machine_->code;
    if (widest_ > 2) code.vzeroupper();
    code.push(code.rdi);  // which also aligns the stack
    code.mov(code.rsi, reinterpret_cast<std::uintptr_t>(data));
    code.mov(code.rax, reinterpret_cast<std::uintptr_t>(callee));
    code.call(code.rax);
    code.pop(code.rdi);
}

std::size_t Assembler::function(const std::function<void()>& body) {
    auto& code = machine_->code;
    code.nop((64 - code.getSize() % 64) % 64);
    const std::size_t start = code.getSize();
    code.endbr64();
    widest_ = 1;
    scope(body);
    if (widest_ > 2) code.vzeroupper();
    code.ret();
    return start;
}

bool Assembler::finish() {
    block_.nodes = std::vector<Node>();
    try {
        machine_->code.readyRE();
    } catch (const Xbyak::Error& error) {
        if (static_cast<int>(error) != Xbyak::ERR_CANT_PROTECT) throw;
        return false;
    }
    return true;
}

void* Assembler::code_at(std::size_t start) const { return machine_->code.getCode<std::uint8_t*>() + start; }

}  // namespace ulpine::x86
