#include "lib/kernels/x86/detail/block.hpp"

#include <xbyak/xbyak.h>

#include <algorithm>
#include <bit>
#include <limits>
#include <stdexcept>
#include <utility>

namespace ulpine::x86 {
namespace {

using Code = Xbyak::CodeGenerator;
using Fused = void (Code::*)(const Xbyak::Xmm&, const Xbyak::Xmm&, const Xbyak::Operand&);
constexpr int never = std::numeric_limits<int>::max();

Xbyak::Xmm vector_register(int index, int lanes) {
    if (lanes == wide_lanes) return Xbyak::Zmm(index);
    if (lanes == vector_lanes) return Xbyak::Ymm(index);
    return Xbyak::Xmm(index);
}

Xbyak::Address memory(Address address) {
    return Xbyak::util::ptr[Xbyak::Reg64(static_cast<int>(address.base)) + address.offset];
}

// result = left (op) right; a fused operation also takes its addend from `result`.
void encode(Code& code, Kind kind, bool scalar, const Xbyak::Xmm& result, const Xbyak::Xmm& left,
            const Xbyak::Operand& right) {
    using Binary = void (Code::*)(const Xbyak::Xmm&, const Xbyak::Operand&, const Xbyak::Operand&);
    static constexpr Binary binary[][2] = {{&Code::vaddpd, &Code::vaddsd},
                                           {&Code::vsubpd, &Code::vsubsd},
                                           {&Code::vmulpd, &Code::vmulsd},
                                           {&Code::vdivpd, &Code::vdivsd},
                                           {&Code::vmaxpd, &Code::vmaxsd}};
    static constexpr Fused fused[][2] = {{&Code::vfmadd231pd, &Code::vfmadd231sd},
                                         {&Code::vfmsub231pd, &Code::vfmsub231sd},
                                         {&Code::vfnmadd231pd, &Code::vfnmadd231sd},
                                         {&Code::vfnmsub231pd, &Code::vfnmsub231sd}};
    const auto after = [kind](Kind first) { return static_cast<int>(kind) - static_cast<int>(first); };
    if (kind >= Kind::multiply_add) {
        const auto instruction = fused[after(Kind::multiply_add)][scalar];
        (code.*instruction)(result, left, right);
    } else {
        const auto instruction = binary[after(Kind::add)][scalar];
        (code.*instruction)(result, left, right);
    }
}

// result = result * factor + addend, with the signs of `kind`.
void encode_on_factor(Code& code, Kind kind, bool scalar, const Xbyak::Xmm& result, const Xbyak::Xmm& factor,
                      const Xbyak::Operand& addend) {
    static constexpr Fused fused[][2] = {{&Code::vfmadd213pd, &Code::vfmadd213sd},
                                         {&Code::vfmsub213pd, &Code::vfmsub213sd},
                                         {&Code::vfnmadd213pd, &Code::vfnmadd213sd},
                                         {&Code::vfnmsub213pd, &Code::vfnmsub213sd}};
    // Named, since g++ 12's bounds sanitizer misreads an index inside a call through a member pointer.
    const auto instruction = fused[static_cast<int>(kind) - static_cast<int>(Kind::multiply_add)][scalar];
    (code.*instruction)(result, factor, addend);
}

// Emits nodes in their order. When registers run out, the value needed last gives up its own (Belady).
class BlockEmitter {
public:
    BlockEmitter(const Block& block, Code& code, Xbyak::Label& sign_bits)
        : block_(block), code_(code), sign_bits_(sign_bits), states_(block.nodes.size()) {
        holders_.fill(-1);
        for (int index = 0; index < register_count; ++index) states_[index].held_in = index;
        find_uses();
    }

    int run() {
        for (now_ = register_count; now_ < static_cast<int>(states_.size()); ++now_) {
            if (!is_needed(now_)) continue;
            busy_ = reserved();
            emit(block_.nodes[now_]);
        }
        return spilled_bytes_;
    }

private:
    struct State {
        int next_use = never;
        std::array<int, 3> operands_next_use{};  // after this node
        int held_in = -1;
        std::optional<Address> home;
    };

    std::uint32_t reserved() const { return block_.variables | block_.absent; }
    bool is_variable(int node) const { return node < register_count; }
    bool is_needed(int node) const {
        const Kind kind = block_.nodes[node].kind;
        return kind == Kind::store || kind == Kind::assign || states_[node].next_use != never;
    }

    void find_uses() {
        for (int node = static_cast<int>(states_.size()) - 1; node >= register_count; --node) {
            if (!is_needed(node)) continue;
            const auto& operands = block_.nodes[node].operands;
            for (int i = 0; i < 3 && operands[i] >= 0; ++i) {
                states_[node].operands_next_use[i] = states_[operands[i]].next_use;
            }
            for (int i = 0; i < 3 && operands[i] >= 0; ++i) states_[operands[i]].next_use = node;
        }
    }

    void emit(const Node& node) {
        has_vectors_ = has_vectors_ || node.lanes > 2;
        for (int i = 0; i < 3 && node.operands[i] >= 0; ++i) {
            State& operand = states_[node.operands[i]];
            operand.next_use = states_[now_].operands_next_use[i];
            if (operand.held_in >= 0) busy_ |= 1U << operand.held_in;
        }
        switch (node.kind) {
            case Kind::load: states_[now_].home = node.address; break;
            case Kind::broadcast: broadcast(node); break;
            case Kind::store: store(node); break;
            case Kind::assign: copy(node.operands[1], node.operands[0]); break;
            case Kind::call: call(node); break;
            case Kind::negate:
            case Kind::magnitude:
            case Kind::square_root: unary(node); break;
            default: arithmetic(node);
        }
        release_dead_operands(node);
    }

    void broadcast(const Node& node) {
        const int result = place_result(node);
        if (node.lanes <= 2) {
            code_.vmovddup(Xbyak::Xmm(result), memory(node.address));
        } else if (node.lanes == vector_lanes) {
            code_.vbroadcastsd(Xbyak::Ymm(result), memory(node.address));
        } else {
            code_.vbroadcastsd(Xbyak::Zmm(result), memory(node.address));
        }
    }

    void store(const Node& node) {
        write(node.address, fetch(node.operands[0]), node.lanes);
        if (!states_[node.operands[0]].home) states_[node.operands[0]].home = node.address;
    }

    void unary(const Node& node) {
        const auto operand = vector_register(fetch(node.operands[0]), node.lanes);
        const auto result = vector_register(place_result(node), node.lanes);
        if (node.kind == Kind::negate) {
            code_.vxorpd(result, operand, code_.ptr[code_.rip + sign_bits_]);
        } else if (node.kind == Kind::magnitude) {
            code_.vandpd(result, operand, code_.ptr[code_.rip + sign_bits_ + 8 * wide_lanes]);
        } else if (node.lanes == 1) {
            code_.vsqrtsd(result, operand, operand);
        } else {
            code_.vsqrtpd(result, operand);
        }
    }

    // No vector register survives a call, so it rules out variables. Five pushes also align the stack.
    void call(const Node& node) {
        if (block_.variables != 0) throw std::logic_error("a call would overwrite a variable");
        for (int index = 0; index < register_count; ++index) {
            if (holders_[index] >= 0 && states_[holders_[index]].next_use != never) spill(index);
        }
        const int aside = states_[node.operands[1]].held_in == 2 ? 3 : 2;
        copy(aside, node.operands[0]);
        copy(1, node.operands[1]);
        code_.vmovapd(Xbyak::Xmm(0), Xbyak::Xmm(aside));
        if (has_vectors_) code_.vzeroupper();
        const std::array kept{code_.rdi, code_.rsi, code_.rdx, code_.rcx, code_.r8};
        for (const auto& pointer : kept) code_.push(pointer);
        code_.mov(code_.rax, reinterpret_cast<std::uintptr_t>(node.callee));
        code_.call(code_.rax);
        std::for_each(kept.rbegin(), kept.rend(), [this](const auto& pointer) { code_.pop(pointer); });
        for (int& holder : holders_) {
            if (holder >= 0) states_[std::exchange(holder, -1)].held_in = -1;
        }
        hold(now_, 0);
    }

    // The right operand may stay in memory, if this is its last use or registers are scarce.
    void arithmetic(const Node& node) {
        auto [left, right, addend] = node.operands;
        if (addend >= 0 && left != addend && left == receiving_variable()) return horner_step(node);
        const int wanted = static_cast<int>(states_[left].held_in < 0) +
                           static_cast<int>(states_[right].held_in < 0) +
                           static_cast<int>(addend >= 0 && addend != receiving_variable());
        const bool is_tight = wanted + std::popcount(busy_) > register_count;
        const auto stays_in_memory = [&](int operand) {
            return states_[operand].held_in < 0 && (is_tight || states_[operand].next_use == never) &&
                   left != right && operand != addend;
        };
        const bool commutes = node.kind != Kind::subtract && node.kind != Kind::divide;
        if (commutes && stays_in_memory(left)) std::swap(left, right);
        const bool from_memory = stays_in_memory(right);
        const auto first = vector_register(fetch(left), node.lanes);
        const auto second = vector_register(from_memory ? 0 : fetch(right), node.lanes);
        const auto result = vector_register(addend < 0 ? place_result(node) : place_addend(node), node.lanes);
        if (from_memory) {
            encode(code_, node.kind, node.lanes == 1, result, first, memory(*states_[right].home));
        } else {
            encode(code_, node.kind, node.lanes == 1, result, first, second);
        }
    }

    // variable = variable * factor + addend, in place.
    void horner_step(const Node& node) {
        const auto [variable, factor, addend] = node.operands;
        const auto result = vector_register(states_[now_].held_in = variable, node.lanes);
        const auto second = vector_register(fetch(factor), node.lanes);
        if (const State& state = states_[addend]; state.held_in < 0) {
            encode_on_factor(code_, node.kind, node.lanes == 1, result, second, memory(*state.home));
        } else {
            encode_on_factor(code_, node.kind, node.lanes == 1, result, second,
                             vector_register(state.held_in, node.lanes));
        }
    }

    // The variable that takes this result at once, as its only use; or -1.
    int receiving_variable() const {
        const int next = now_ + 1;
        if (states_[now_].next_use != next || block_.nodes[next].kind != Kind::assign) return -1;
        return states_[next].operands_next_use[0] == never ? block_.nodes[next].operands[1] : -1;
    }

    int place_result(const Node& node) {
        if (const int variable = receiving_variable(); variable >= 0) return states_[now_].held_in = variable;
        release_dead_operands(node);
        if (std::popcount(busy_) == register_count) busy_ = reserved();  // an operand gives way
        return hold(now_, free_register());
    }

    // The register for the result, with the addend in it.
    int place_addend(const Node& node) {
        const int addend = node.operands[2];
        if (addend == receiving_variable()) return states_[now_].held_in = addend;
        State& state = states_[addend];
        if (!is_variable(addend) && state.held_in >= 0 && state.next_use == never) {
            return hold(now_, std::exchange(state.held_in, -1));
        }
        const int result = free_register();
        copy(result, addend);
        return hold(now_, result);
    }

    void release_dead_operands(const Node& node) {
        for (const int operand : node.operands) {
            if (is_variable(operand) || states_[operand].next_use != never) continue;
            const int index = std::exchange(states_[operand].held_in, -1);
            if (index < 0 || holders_[index] != operand) continue;
            holders_[index] = -1;
            busy_ &= ~(1U << index);
        }
    }

    int hold(int node, int index) {
        holders_[index] = node;
        busy_ |= 1U << index;
        return states_[node].held_in = index;
    }

    int fetch(int node) {
        if (states_[node].held_in >= 0) return states_[node].held_in;
        const int index = free_register();
        copy(index, node);
        return hold(node, index);
    }

    int free_register() {
        int best = -1;
        for (int index = 0; index < register_count; ++index) {
            if ((busy_ >> index & 1U) != 0) continue;
            if (holders_[index] < 0) return index;
            const State& holder = states_[holders_[index]];
            if (!holder.home && !block_.spill_area) continue;
            if (best < 0 || holder.next_use > states_[holders_[best]].next_use) best = index;
        }
        if (best < 0) throw std::logic_error("the emitted code needs more registers than there are");
        spill(best);
        states_[std::exchange(holders_[best], -1)].held_in = -1;
        return best;
    }

    void spill(int index) {
        const int node = holders_[index];
        State& state = states_[node];
        if (state.home) return;
        if (!block_.spill_area) throw std::logic_error("the emitted code has nowhere to spill");
        const int lanes = block_.nodes[node].lanes;
        const int bytes = 8 * lanes;
        spilled_bytes_ = (spilled_bytes_ + bytes - 1) / bytes * bytes;
        state.home = {block_.spill_area->base, block_.spill_area->offset + spilled_bytes_};
        spilled_bytes_ += bytes;
        write(*state.home, index, lanes);
    }

    void copy(int index, int node) {
        const State& state = states_[node];
        const int lanes = block_.nodes[now_].lanes;
        const auto target = vector_register(index, lanes);
        if (state.held_in >= 0) {
            if (state.held_in != index) code_.vmovapd(target, vector_register(state.held_in, lanes));
        } else if (lanes == 1) {
            code_.vmovsd(target, memory(*state.home));
        } else {
            code_.vmovupd(target, memory(*state.home));
        }
    }

    void write(Address address, int index, int lanes) {
        if (lanes == 1) {
            code_.vmovsd(memory(address), Xbyak::Xmm(index));
        } else {
            code_.vmovupd(memory(address), vector_register(index, lanes));
        }
    }

    const Block& block_;
    Code& code_;
    Xbyak::Label& sign_bits_;
    std::vector<State> states_;
    std::array<int, register_count> holders_{};  // the node in each register
    std::uint32_t busy_ = 0;                     // registers that the present node needs
    bool has_vectors_ = false;
    int now_ = 0;
    int spilled_bytes_ = 0;
};

}  // namespace

int emit_block(const Block& block, Xbyak::CodeGenerator& code, Xbyak::Label& sign_bits) {
    return BlockEmitter(block, code, sign_bits).run();
}

}  // namespace ulpine::x86
