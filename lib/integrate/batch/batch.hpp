#pragma once

// In double a step is so short that the stepper and the driver around it cost as much as its arithmetic. A
// batch loop takes the ordinary steps of a run, by the stepper's own rules and to its very bits, and declines
// any step that needs a decision. So a run never depends on which of the two took a step.

#include <functional>
#include <span>

#include "precision/error_free.hpp"

namespace ulpine {

template <class T>
inline constexpr bool has_batch_loops = std::is_same_v<T, double>;

// While a watched function stays between these, there is no event and no kink. Zero is not between them.
struct QuietRange {
    double lower;
    double upper;
};

// Some steps of one run.
struct Batch {
    // From the driver.
    long most_steps = 0;
    int direction = 0;
    double horizon = 0;                               // adaptive steps stay short of this time
    double fixed_step = 0;                            // or zero
    const std::function<void()>* observer = nullptr;  // called after each step, with state and time in place
    double* state = nullptr;
    double* remainder = nullptr;
    Split<double>* time = nullptr;
    std::span<const QuietRange> quiet_ranges{};  // by watched function

    // From begin(), if another loop may take the batch.
    const double* slots = nullptr;  // for their constants
    double* next_size = nullptr;    // as PS plans it, in log size

    // From run().
    long steps = 0;
    double last_step = 0;
    double longest_step = 0;  // in magnitude
    bool declined = false;
};

// A second base of those steppers that have one.
class BatchLoop {
public:
    static constexpr std::size_t most_lanes = 16;
    // No adaptive step is taken below this share of the time, or outside 2^+-widest_log_step.
    static constexpr double least_share_of_time = 0x1p-45;
    static constexpr int widest_log_step = 200;

    virtual ~BatchLoop() = default;

    // Completes the batch. False if the next step is not an ordinary one.
    virtual bool begin(Batch& batch) = 0;
    virtual void end(const Batch& batch) = 0;

    // Whether it declines each step in which a watched function may leave its quiet range.
    virtual bool can_watch() const { return false; }

    // Whether this can take the other's batches beside its own, in vector lanes.
    virtual bool can_share_lanes(const BatchLoop& /*other*/) const { return false; }

    // Several batches all stop when one does, at most a step later. Those for which there is no lane take no
    // steps.
    virtual void run(std::span<Batch> batches) = 0;
    virtual std::size_t lane_count() const { return 1; }
};

using Cruiser = BatchLoop;  // its name in release 0.1

}  // namespace ulpine
