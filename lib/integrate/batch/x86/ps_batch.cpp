// The batch loops of PS in double.

#include "lib/integrate/batch/x86/detail/adaptive_lanes.hpp"
#include "lib/integrate/batch/x86/detail/fixed_lanes.hpp"
#include "lib/integrate/methods/ps_adaptive.hpp"
#include "lib/integrate/methods/ps_fixed.hpp"
#include "lib/kernels/instruction_set.hpp"
#include "precision/float_mode.hpp"

namespace ulpine {
namespace x86 {
namespace {

bool can_batch_ps(const StepSettings& settings) {
    return instruction_set() != InstructionSet::baseline && settings.arithmetic == Arithmetic::tuned &&
           settings.numbers.compensated.value_or(true) && settings.tether;
}

template <class Generic>
class BatchedPs : public Generic, public BatchLoop {
public:
    bool can_watch() const override { return true; }

protected:
    explicit BatchedPs(const StepperInput<double>& input) : Generic(input) {
        const auto* sibling = dynamic_cast<const BatchedPs*>(input.sibling);
        code_ = sibling != nullptr ? sibling->code_ : emit(Numbers::doubles);
    }

    lanes::PsCode emit(Numbers numbers) const {
        auto series = SeriesCode::make(this->plan().program, numbers);
        return {series, series ? TapeCode::make(this->instructions(), numbers) : nullptr};
    }

    lanes::PsCode code_;  // for one job; empty if the program is too large
};

class BatchedFixedPs final : public BatchedPs<FixedStepPs<double>> {
public:
    explicit BatchedFixedPs(const StepperInput<double>& input) : BatchedPs(input) {}

    // The stepper takes the first step, and refuses an order that needs too much memory.
    bool begin(Batch& batch) override {
        batch.slots = slots();
        return code_ && counts.order_sum > 0 && starts_from_tape() && (fixed_order_ || max_order_ >= 2) &&
               std::abs(log_size(batch.fixed_step)) <= widest_log_step;
    }

    void end(const Batch& /*batch*/) override { state_changed(); }

    void run(std::span<Batch> batches) override {
        const DefaultFloatMode mode;
        if (!engine_) engine_ = std::make_unique<lanes::FixedLanes>(code_, plan());
        engine_->run(batches.front(), {fixed_order_, max_order_, term_tolerance(), !warned_, guess_, counts});
    }

private:
    std::unique_ptr<lanes::FixedLanes> engine_;
};

class BatchedAdaptivePs final : public BatchedPs<AdaptivePs<double>> {
public:
    explicit BatchedAdaptivePs(const StepperInput<double>& input)
        : BatchedPs(input), is_wide_(instruction_set() == InstructionSet::avx512) {
        const int order = fixed_order_ ? *fixed_order_ + 2 : best_order_;
        if (order < 6 || order > ps_rules::highest_order_without_cancellation || has_steep_power_) code_ = {};
        control_ = {order, fixed_order_.value_or(order), term_tolerance(), log_step_factor_};
    }

    // The first step has checks of its own. One that may reach the horizon would only be declined.
    bool begin(Batch& batch) override {
        batch.slots = slots();
        batch.next_size = &plan_.log_step;
        return code_ && plan_.order == best_order_ && counts.order_sum > 0 && starts_from_tape() &&
               log_size(batch.horizon - time.high) > plan_.log_step + 0.5;
    }

    void end(const Batch& batch) override {
        count_orders(counts, control_.summed_order, batch.steps);
        note_progress(log_size(batch.longest_step) - log_grain(0));
        state_changed();
    }

    bool can_share_lanes(const BatchLoop& other) const override {
        const auto* peer = dynamic_cast<const BatchedAdaptivePs*>(&other);
        return peer != nullptr && code_ && code_ == peer->code_ && control_ == peer->control_ &&
               (&plan() == &peer->plan() || has_same_roles(plan(), peer->plan()));
    }

    // Twinning fills the waits of a small program. A large one has none, and would outgrow the cache.
    std::size_t lane_count() const override {
        const SeriesProgram& program = plan().program;
        const bool is_small =
            program.convolutions.size() <= 32 / vector_jobs() && program.integrals.size() <= 12;
        return (is_small ? 2 : 1) * vector_jobs();
    }

    void run(std::span<Batch> batches) override {
        const DefaultFloatMode mode;
        batches = batches.first(std::min(batches.size(), lane_count()));
        if (batches.size() > vector_jobs() &&
            (is_wide_ ? run_on(twice_eight_, batches) : run_on(twice_four_, batches)))
            return;
        if (batches.size() > 1 && (is_wide_ ? run_on(eight_, batches) : run_on(four_, batches))) return;
        run_on(one_, batches);
    }

private:
    template <Numbers numbers>
    using Engine = std::unique_ptr<lanes::AdaptiveLanes<numbers>>;

    // What the lanes read from a plan, and its code does not show.
    static bool has_same_roles(const SeriesPlan& a, const SeriesPlan& b) {
        const auto value = &SeriesPlan::Fading::value;
        return a.output_slots == b.output_slots && a.first_function == b.first_function &&
               a.radicals == b.radicals && a.program.constant_slots == b.program.constant_slots &&
               std::ranges::equal(a.fading, b.fading, {}, value, value);
    }

    std::size_t vector_jobs() const { return is_wide_ ? wide_lanes : vector_lanes; }

    template <Numbers numbers>
    bool run_on(Engine<numbers>& engine, std::span<Batch> batches) {
        if (!engine) {
            lanes::PsCode code = numbers == Numbers::doubles ? code_ : emit(numbers);
            if (!code) return false;
            engine = std::make_unique<lanes::AdaptiveLanes<numbers>>(std::move(code), plan(), control_);
        }
        engine->run(batches.first(std::min<std::size_t>(batches.size(), lanes::PsLanes<numbers>::jobs)));
        return true;
    }

    bool is_wide_;
    lanes::AdaptiveControl control_;
    Engine<Numbers::doubles> one_;
    Engine<Numbers::four_jobs> four_;
    Engine<Numbers::eight_jobs> eight_;
    Engine<Numbers::twice_four_jobs> twice_four_;
    Engine<Numbers::twice_eight_jobs> twice_eight_;
};

}  // namespace
}  // namespace x86

template <>
std::unique_ptr<Stepper<double>> make_fastest<AdaptivePs<double>>(const StepperInput<double>& input) {
    if (!x86::can_batch_ps(input.settings)) return std::make_unique<AdaptivePs<double>>(input);
    return std::make_unique<x86::BatchedAdaptivePs>(input);
}

template <>
std::unique_ptr<Stepper<double>> make_fastest<FixedStepPs<double>>(const StepperInput<double>& input) {
    if (!x86::can_batch_ps(input.settings)) return std::make_unique<FixedStepPs<double>>(input);
    return std::make_unique<x86::BatchedFixedPs>(input);
}

}  // namespace ulpine
