#pragma once

#include <utility>

#include "lib/integrate/batch/batch.hpp"
#include "lib/run/integration.hpp"

namespace ulpine::detail::inline of_run {

// An integration whose ordinary steps a batch loop can take, perhaps beside those of others.
class BatchedIntegration : public Integration {
public:
    // Null if it has none.
    virtual BatchLoop* batch_loop() = 0;

    // Becomes, to the bit, a new integration of the same equations from another regular start. After false or
    // an exception it can only be destroyed.
    virtual bool restart(const std::vector<Expr>& initial, const Expr& until) = 0;

    // What start_integration() gives for a problem and settings that differ from this one's only in a regular
    // start, the invariants and the end. It shares this one's set-up, and is null if it cannot.
    virtual std::unique_ptr<BatchedIntegration> start_sibling(const Problem& problem,
                                                              const RunSettings& settings) const = 0;

    // Whether sample_at() would complete no step. The run must not have ended.
    virtual bool next_step_holds(const Mpfr& time) = 0;

    // Fills in a batch toward the time of the next row, or else the end. False if the next step is one for
    // advance().
    virtual bool begin_batch(Batch& batch, const Mpfr* row) = 0;
    virtual void end_batch(const Batch& batch, double seconds) = 0;
};

// Keeps a run whose steps are seldom ordinary from trying a batch, and losing its work, at each of them.
class Backoff {
public:
    bool is_resting() const { return rest_ > 0; }
    void after_step() { rest_ -= static_cast<int>(rest_ > 0); }
    void after(const Batch& batch) {
        streak_ += batch.steps;
        if (!batch.declined) return;
        pause_ = std::exchange(streak_, 0) < 2 ? std::min(2 * pause_, longest_pause) : 1;
        rest_ = (pause_ + 1) / 2;
    }

private:
    static constexpr int longest_pause = 128;
    int pause_ = 1;
    int rest_ = 0;
    long streak_ = 0;  // of batched steps since the last that was declined
};

}  // namespace ulpine::detail::inline of_run
