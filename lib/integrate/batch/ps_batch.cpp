// The cruiser of adaptive PS in double.

#include "lib/integrate/batch/detail/ps_lanes.hpp"
#include "lib/kernels/instruction_set.hpp"

namespace ulpine::x86 {
namespace {

class SeriesCruiser final : public Cruiser {
public:
    SeriesCruiser(RhsProgram rhs, SeriesProgram program, SeriesRules rules)
        : rhs_(std::move(rhs)),
          program_(std::move(program)),
          rules_(std::move(rules)),
          series_(SeriesCode::make(program_, Numbers::doubles)),
          tape_(TapeCode::make(rhs_.instructions, Numbers::doubles)) {}

    bool is_executable() const { return series_ && tape_; }

    bool can_carry(const Cruiser& other) const override {
        const auto* peer = dynamic_cast<const SeriesCruiser*>(&other);
        return peer != nullptr && series_ == peer->series_ && tape_ == peer->tape_ &&
               rules_ == peer->rules_ && rhs_.slot_count == peer->rhs_.slot_count;
    }

    void run(std::span<Leg> legs) override {
        // Twinning fills the waits of a small program. A large one has none, and would outgrow the cache.
        const bool is_small = program_.convolutions.size() <= 8 && program_.integrals.size() <= 12;
        if (balks_at_once(legs.first(std::min<std::size_t>(legs.size(), is_small ? 8 : 4)))) return;
        if (legs.size() > 4 && is_small && run_on(eight_, Numbers::eight_jobs, legs)) return;
        if (legs.size() > 1 && run_on(four_, Numbers::four_jobs, legs)) return;
        run_on(one_, Numbers::doubles, legs);
    }

private:
    // Saves filling the lanes for a leg that is already at its horizon.
    static bool balks_at_once(std::span<Leg> legs) {
        for (Leg& leg : legs)
            leg.balked = leg.direction * (leg.horizon - leg.time->high) < 1.4 * std::exp2(*leg.next_size);
        return std::ranges::any_of(legs, &Leg::balked);
    }

    template <int jobs>
    using Engine = std::unique_ptr<lanes::SeriesEngine<jobs>>;

    template <int jobs>
    bool run_on(Engine<jobs>& engine, Numbers numbers, std::span<Leg> legs) {
        if (!engine) {
            auto series = jobs == 1 ? series_ : SeriesCode::make(program_, numbers);
            auto tape = jobs == 1 ? tape_ : TapeCode::make(rhs_.instructions, numbers);
            if (!series || !tape) return false;
            engine =
                std::make_unique<lanes::SeriesEngine<jobs>>(std::move(series), std::move(tape), rhs_, rules_);
        }
        engine->run(legs.first(std::min<std::size_t>(legs.size(), jobs)));
        return true;
    }

    RhsProgram rhs_;
    SeriesProgram program_;
    SeriesRules rules_;
    std::shared_ptr<const SeriesCode> series_;
    std::shared_ptr<const TapeCode> tape_;
    Engine<1> one_;
    Engine<4> four_;
    Engine<8> eight_;
};

}  // namespace
}  // namespace ulpine::x86

std::unique_ptr<ulpine::Cruiser> ulpine::make_cruiser(const RhsProgram& rhs, const SeriesProgram& program,
                                                      SeriesRules rules) {
    if (instruction_set() == InstructionSet::baseline) return nullptr;
    auto cruiser = std::make_unique<x86::SeriesCruiser>(rhs, program, std::move(rules));
    return cruiser->is_executable() ? std::move(cruiser) : nullptr;
}
