#pragma once

#include "lib/base/progress.hpp"
#include "lib/reference/detail/pass.hpp"
#include "lib/reference/reference.hpp"

namespace ulpine::detail::reference {

// Chooses the precision of each pass from what the one before has shown. Early passes are cheap pilots.
class Planner {
public:
    // Where the largest error of many rows is wanted, the two runs may be closer in precision.
    enum class Judged { each_value, all_rows };

    // Throws InputError for options out of range. `times` are those of rows, as far as they are known.
    Planner(const Task& task, const ReferenceOptions& options, Judged judged, std::vector<Expr> times = {});

    const Widths& widths() const { return widths_; }

    // Whether another pass is needed, at the new widths(). `shortfall` is the most bits that a value of
    // this pass lacked.
    bool must_repeat(const PassReport& report, double shortfall);
    // Whether the pass met a breakdown that is the solution's own, and no near miss that more bits would
    // pass.
    bool is_singular(const PassReport& report) const;
    // Why the last pass lacks digits, if it does.
    const std::string& obstacle() const { return obstacle_; }
    // Whether the two runs lost more than they allowed for, so that their agreement shows nothing.
    bool is_blind() const { return blind_; }

    // A monitor for the next pass, which names it and tells how long it will take.
    Monitor announce(const Progress& progress) const;

    // Of the pass that gave this report.
    ProofStatus proof_status(const PassReport& report) const;

    // From now on, passes give the checked estimate.
    void give_up_proof(const std::string& reason, bool at_a_place);

    void transfer(Archive& archive, int version);

private:
    bool must_repeat_undecided(const PassReport& report);
    int first_bits() const;
    bool must_leave_fixed_width(const PassReport& report, double shortfall);
    double bits_after_loss(double loss) const;
    double bits_after_parting(const PassReport& report) const;

    ReferenceOptions options_;
    int patient_bits_;
    int deciding_bits_;
    Widths widths_;
    Widths after_double_;   // if the first pass is in double
    double furthest_ = -1;  // of the passes whose runs parted
    double least_error_ = 0;
    int fruitless_ = 0;  // passes in a row that more bits did not help
    int disputes_ = 0;
    double last_breakdown_ = -1;
    bool blind_ = false;
    std::string obstacle_;
    ProofStatus proof_;  // once it has failed
};

// "the solution has a singularity near t = 1", with the digits of the time that hold.
std::string breakdown_text(const Estimate& time, const std::string& cause);

}  // namespace ulpine::detail::reference
