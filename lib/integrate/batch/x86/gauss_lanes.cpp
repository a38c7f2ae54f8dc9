// Gauss-Legendre in double with a stage in each vector lane, to the generic stepper's bits.

#include "lib/integrate/methods/gauss_legendre.hpp"
#include "lib/kernels/instruction_set.hpp"
#include "lib/kernels/x86/emitted_series.hpp"
#include "lib/kernels/x86/emitted_tape.hpp"
#include "lib/kernels/x86/lanes.hpp"

namespace ulpine {
namespace x86::lanes {
namespace {

class GaussLanes final : public GaussLegendre<double> {
public:
    // Spare lanes repeat the first stages. They would repeat their calls of functions too, which cost more
    // than the lanes save.
    explicit GaussLanes(const StepperInput<double>& input) : GaussLegendre(input), program_(rhs_.program()) {
        if (!std::ranges::all_of(program_.instructions, is_inline, &Instruction::op)) return;
        tape_ = TapeCode::make(program_.instructions, Numbers::four_jobs);
        latest_ = zeroed(sizeof(Four) * program_.slot_count);
        earlier_ = zeroed(sizeof(Four) * program_.slot_count);
        for (int j = 0; j < stages_; ++j) {
            for (int lane = 0; lane < vector_lanes; ++lane)
                columns_[j][lane] = matrix_[lane % stages_ * stages_ + j];
        }
    }

    void set_branch(int index, int side) override {
        GaussLegendre::set_branch(index, side);
        has_constants_ = false;
    }

private:
    static double* at(const AlignedDoubles& slots, int slot) { return slots.get() + vector_lanes * slot; }

    ULPINE_AVX2 void begin_sweeps() override {
        if (!tape_) return GaussLegendre::begin_sweeps();
        if (!std::exchange(has_constants_, true)) {
            for (int slot = 0; slot < program_.slot_count; ++slot) {
                store(at(latest_, slot), all<Four>(rhs_.slots()[slot]));
                store(at(earlier_, slot), all<Four>(rhs_.slots()[slot]));
            }
        }
        for (int i = 0; i < size(); ++i) store(at(latest_, program_.results[i]), all<Four>(slope_[i]));
        for (int lane = 0; lane < vector_lanes; ++lane) times_[lane] = time_at(nodes_[lane % stages_]);
    }

    void end_sweeps() override {
        for (int stage = 0; tape_ && stage < stages_; ++stage) {
            for (int i = 0; i < size(); ++i) slopes_[stage][i] = at(latest_, program_.results[i])[stage];
        }
    }

    // A store of a vector might change any member, so they are read first.
    [[gnu::flatten]] ULPINE_AVX2 double sweep_lanes(double step) {
        latest_.swap(earlier_);
        const int count = size();
        const int stages = stages_;
        const int* const results = program_.results.data();
        const double* const highs = state.data();
        const double* const lows = remainder.data();
        const double* const earlier = earlier_.get();
        double* const latest = latest_.get();
        for (int i = 0; i < count; ++i) {
            const double* slopes = earlier + vector_lanes * results[i];
            Four mean = load<Four>(columns_[0].data()) * slopes[0];
            if (stages > 1) mean += load<Four>(columns_[1].data()) * slopes[1];
            for (int j = 2; j < stages; ++j) mean += load<Four>(columns_[j].data()) * slopes[j];
            store(latest + vector_lanes * i, highs[i] + (step * mean + lows[i]));
        }
        store(latest + vector_lanes * count, load<Four>(times_.data()));
        tape_->evaluate(latest);
        const Four none = all<Four>(zero_log_size);
        Four largest = none;
        Four largest_change = none;
        for (int i = 0; i < count; ++i) {
            const Four slope = load<Four>(latest + vector_lanes * results[i]);
            const Four change = log_sizes<Four>(slope - load<Four>(earlier + vector_lanes * results[i]));
            const Four scale = max(max(all<Four>(scales_[i]), log_sizes(slope)), change);
            const Four is_normal = exceeds(change, all<Four>(underflow_log_size<double>()));
            largest = max(largest, choose(is_normal, change - scale, none));
            largest_change = max(largest_change, change);
        }
        if (set_lanes(exceeds(all<Four>(1024), largest_change)) != 0b1111) return -zero_log_size;
        return -least_lane(-largest)[0];
    }

    double sweep(const double& step) override {
        return tape_ ? sweep_lanes(step) : GaussLegendre::sweep(step);
    }

    RhsProgram program_;
    std::shared_ptr<const TapeCode> tape_;  // null if the generic sweep serves
    AlignedDoubles latest_;                 // the slots of the last sweep
    AlignedDoubles earlier_;                // and of the one before
    std::array<double, vector_lanes> times_{};
    std::array<std::array<double, vector_lanes>, vector_lanes> columns_{};  // of the matrix
    bool has_constants_ = false;                                            // and switches, in the slots
};

}  // namespace
}  // namespace x86::lanes

template <>
std::unique_ptr<Stepper<double>> make_fastest<GaussLegendre<double>>(const StepperInput<double>& input) {
    if (instruction_set() == InstructionSet::baseline || input.system.functor ||
        input.settings.stages > x86::vector_lanes)
        return std::make_unique<GaussLegendre<double>>(input);
    return std::make_unique<x86::lanes::GaussLanes>(input);
}

}  // namespace ulpine
