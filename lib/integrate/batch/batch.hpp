#pragma once

// In double a step is so short that the stepper and the driver around it cost as much as its arithmetic. A
// cruiser takes the ordinary steps of a run in one loop, to the very bits that the stepper would give, and
// balks at any step that needs a decision. So a run never depends on which of the two took a step.

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "lib/series/series_program.hpp"
#include "precision/error_free.hpp"
#include "precision/operation.hpp"

namespace ulpine {

template <class T>
inline constexpr bool has_cruisers = std::is_same_v<T, double>;

// Some steps of one run.
struct Leg {
    // From the driver.
    long most_steps = 0;
    int direction = 0;
    double horizon = 0;                               // adaptive steps stay short of this time
    double fixed_step = 0;                            // or zero
    const std::function<void()>* observer = nullptr;  // called after each step, with state and time in place

    // From the stepper, and kept up to date.
    const double* slots = nullptr;  // for their constants
    double* state = nullptr;
    double* remainder = nullptr;
    Split<double>* time = nullptr;
    double* next_size = nullptr;  // as the stepper plans it: a log size for PS, a length for RK45

    // From the cruiser.
    long steps = 0;
    double last_step = 0;
    double longest_step = 0;  // in magnitude
    bool balked = false;
};

class Cruiser {
public:
    static constexpr std::size_t most_legs = 8;
    // No adaptive step is taken below this share of the time, or outside 2^+-widest_log_step.
    static constexpr double least_share_of_time = 0x1p-45;
    static constexpr int widest_log_step = 200;

    virtual ~Cruiser() = default;

    // Whether this can take the other's legs beside its own, in vector lanes.
    virtual bool can_carry(const Cruiser& /*other*/) const { return false; }

    // Several legs all stop when one does. Those for which there is no lane take no steps.
    virtual void run(std::span<Leg> legs) = 0;
};

// A right-hand side. Its slots start with the variables and the time.
struct RhsProgram {
    std::vector<Instruction> instructions;
    std::vector<int> results;  // the slot of each variable's derivative
    int slot_count = 0;
};

// The step control of AdaptivePs, in log sizes.
struct SeriesRules {
    int order = 0;         // to which the series are computed
    int summed_order = 0;  // and summed
    double log_tolerance = 0;
    double log_absolute_tolerance = 0;
    double log_step_factor = 0;
    double log_defect = 0;  // the largest defect times step, over the variable's scale
    double log_absolute_defect = 0;
    std::vector<int> watched_slots;  // of the outputs after the variables that must converge
    std::vector<int> fading_slots;   // which must not underflow

    bool operator==(const SeriesRules&) const = default;
};

// An explicit Runge-Kutta method, as ExplicitRk and AdaptiveRk45 compute it.
struct RkRules {
    std::vector<double> nodes;
    std::vector<std::vector<double>> matrix;  // row i gives stage i; the last row holds the weights
    bool tuned = false;                       // with a compensated state and fused operations

    // For adaptive steps.
    std::vector<double> error_weights{};
    double relative_tolerance = 0;
    double absolute_tolerance = 0;
    double (*growth)(double mean_square_error) = nullptr;  // of the step
};

// In tuned arithmetic its sums differ from the generic ones, so it also gives the stepper single steps.
class RkKernel : public Cruiser {
public:
    // One step from the leg's state, which stays. With adaptive rules it fills in the estimated errors too,
    // and returns AdaptiveRk45's mean square of them.
    virtual double step(const Leg& from, double length, double* end, double* end_remainder,
                        double* errors) = 0;
};

// Null if there is none for this machine or this program. The first has the bits of the tuned kernel.
std::unique_ptr<Cruiser> make_cruiser(const RhsProgram& rhs, const SeriesProgram& program, SeriesRules rules);
std::unique_ptr<RkKernel> make_cruiser(const RhsProgram& rhs, const RkRules& rules);

}  // namespace ulpine
