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
        slots_ = zeroed(sizeof(Four) * program_.slot_count);
        stage_slopes_ = zeroed(sizeof(Four) * size());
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
    double* slot(int index) const { return slots_.get() + vector_lanes * index; }
    double* slopes_of(int variable) const { return stage_slopes_.get() + vector_lanes * variable; }

    ULPINE_AVX2 void begin_sweeps() override {
        if (!tape_) return GaussLegendre::begin_sweeps();
        if (!std::exchange(has_constants_, true)) {
            for (int i = 0; i < program_.slot_count; ++i) store(slot(i), all<Four>(rhs_.slots()[i]));
        }
        for (int i = 0; i < size(); ++i) store(slopes_of(i), all<Four>(slope_[i]));
        for (int lane = 0; lane < vector_lanes; ++lane) slot(size())[lane] = time_at(nodes_[lane % stages_]);
    }

    void end_sweeps() override {
        for (int stage = 0; tape_ && stage < stages_; ++stage) {
            for (int i = 0; i < size(); ++i) slopes_[stage][i] = slopes_of(i)[stage];
        }
    }

    [[gnu::flatten]] ULPINE_AVX2 double sweep_lanes(double step) {
        const int count = size();
        const int stages = stages_;
        double* const slots = slot(0);
        double* const slopes = slopes_of(0);
        for (int i = 0; i < count; ++i) {
            const double* previous = slopes + vector_lanes * i;
            Four mean = load<Four>(columns_[0].data()) * previous[0];
            for (int j = 1; j < stages; ++j) mean += load<Four>(columns_[j].data()) * previous[j];
            store(slots + vector_lanes * i, state[i] + (step * mean + remainder[i]));
        }
        tape_->evaluate(slots);
        const Four none = all<Four>(zero_log_size);
        Four largest = none;
        Four largest_change = none;
        for (int i = 0; i < count; ++i) {
            const Four slope = load<Four>(slots + vector_lanes * program_.results[i]);
            const Four change = log_sizes<Four>(slope - load<Four>(slopes + vector_lanes * i));
            store(slopes + vector_lanes * i, slope);
            const Four scale = max(max(all<Four>(scales_[i]), log_sizes(slope)), change);
            const Four counts_here = exceeds(change, all<Four>(underflow_log_size<double>()));
            largest = max(largest, choose(counts_here, change - scale, none));
            largest_change = max(largest_change, change);
        }
        if (set_lanes(exceeds(largest_change, all<Four>(1024 - 0x1p-20))) != 0) return -zero_log_size;
        return -least_lane(-largest)[0];
    }

    double sweep(const double& step) override {
        return tape_ ? sweep_lanes(step) : GaussLegendre::sweep(step);
    }

    RhsProgram program_;
    std::shared_ptr<const TapeCode> tape_;  // null if the generic sweep serves
    AlignedDoubles slots_;
    AlignedDoubles stage_slopes_;
    std::array<std::array<double, vector_lanes>, vector_lanes> columns_{};  // of the matrix
    bool has_constants_ = false;                                            // and switches, in slots_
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
