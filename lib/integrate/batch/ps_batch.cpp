// The batch loop of adaptive PS in double.

#include "lib/integrate/batch/detail/ps_lanes.hpp"
#include "lib/integrate/methods/ps_adaptive.hpp"
#include "lib/kernels/instruction_set.hpp"
#include "precision/float_mode.hpp"

namespace ulpine {
namespace x86 {
namespace {

class BatchedPs final : public AdaptivePs<double>, public BatchLoop {
public:
    explicit BatchedPs(const StepperInput<double>& input) : AdaptivePs(input) {
        const int order = fixed_order_ ? *fixed_order_ + 2 : best_order_;
        const SeriesPlan& series = plan();
        if (order < 6 || order > ps_rules::highest_order_without_cancellation || has_steep_power_) return;
        rhs_ = {series.tape.instructions(), {}, series.tape.slot_count()};
        for (int i = 0; i < size(); ++i) rhs_.results.push_back(series.program.integrals[i].derivative_slot);
        order_ = fixed_order_.value_or(order);
        control_ = {
            order, order_, {log_tolerance_, log_absolute_tolerance_}, defect_tolerance(), log_step_factor_};
        control_.watched_slots.assign(series.output_slots.begin() + size(), series.output_slots.end());
        for (const int output : series.radicals) control_.radicals.push_back(output - size());
        for (const auto& fading : series.fading)
            control_.fading_slots.push_back(series.output_slots[fading.value]);
        series_ = SeriesCode::make(series.program, Numbers::doubles);
        if (series_) tape_ = TapeCode::make(rhs_.instructions, Numbers::doubles);
    }

    bool begin(Batch& batch) override {
        batch.slots = slots();
        batch.next_size = &plan_.log_step;
        return tape_ && plan_.order == best_order_;
    }

    void end(const Batch& batch) override {
        order_ = control_.summed_order;
        count_orders(batch.steps);
        state_changed();
    }

    bool can_share_lanes(const BatchLoop& other) const override {
        const auto* peer = dynamic_cast<const BatchedPs*>(&other);
        return peer != nullptr && tape_ && series_ == peer->series_ && tape_ == peer->tape_ &&
               control_ == peer->control_ && rhs_.slot_count == peer->rhs_.slot_count;
    }

    // Twinning fills the waits of a small program. A large one has none, and would outgrow the cache.
    std::size_t lane_count() const override {
        return plan().program.convolutions.size() <= 8 && plan().program.integrals.size() <= 12 ? 8 : 4;
    }

    void run(std::span<Batch> batches) override {
        const DefaultFloatMode mode;
        batches = batches.first(std::min(batches.size(), lane_count()));
        if (declines_at_once(batches)) return;
        if (batches.size() > 4 && run_on(eight_, Numbers::eight_jobs, batches)) return;
        if (batches.size() > 1 && run_on(four_, Numbers::four_jobs, batches)) return;
        run_on(one_, Numbers::doubles, batches);
    }

private:
    // Saves filling the lanes for a batch that is already at its horizon.
    static bool declines_at_once(std::span<Batch> batches) {
        for (Batch& batch : batches)
            batch.declined =
                batch.direction * (batch.horizon - batch.time->high) < 1.4 * std::exp2(*batch.next_size);
        return std::ranges::any_of(batches, &Batch::declined);
    }

    template <int jobs>
    using Engine = std::unique_ptr<lanes::PsLanes<jobs>>;

    template <int jobs>
    bool run_on(Engine<jobs>& engine, Numbers numbers, std::span<Batch> batches) {
        if (!engine) {
            auto series = jobs == 1 ? series_ : SeriesCode::make(plan().program, numbers);
            auto tape = jobs == 1 ? tape_ : TapeCode::make(rhs_.instructions, numbers);
            if (!series || !tape) return false;
            engine =
                std::make_unique<lanes::PsLanes<jobs>>(std::move(series), std::move(tape), rhs_, control_);
        }
        engine->run(batches.first(std::min<std::size_t>(batches.size(), jobs)));
        return true;
    }

    RhsProgram rhs_;
    lanes::PsControl control_;
    std::shared_ptr<const SeriesCode> series_;
    std::shared_ptr<const TapeCode> tape_;  // null if no step of this run is ordinary
    Engine<1> one_;
    Engine<4> four_;
    Engine<8> eight_;
};

}  // namespace
}  // namespace x86

template <>
std::unique_ptr<Stepper<double>> make_fastest<AdaptivePs<double>>(const StepperInput<double>& input) {
    if (instruction_set() == InstructionSet::baseline || input.settings.arithmetic == Arithmetic::plain ||
        !input.settings.numbers.compensated.value_or(true) || !input.settings.tether ||
        !input.functions.empty())
        return std::make_unique<AdaptivePs<double>>(input);
    return std::make_unique<x86::BatchedPs>(input);
}

}  // namespace ulpine
