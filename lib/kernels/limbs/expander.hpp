#pragma once

#include "lib/kernels/limbs/far_sums.hpp"

namespace ulpine::detail::limbs {

// The coefficients of a SeriesProgram and their sums, in time units of 2^scale().
class Expander {
public:
    // Numbers of `length` limbs, of which a term keeps `bits`.
    Expander(const SeriesProgram& program, int length, int bits);

    // Begins an expansion that is good for |time| <= 2^log_reach. The caller then stores the plan's weights,
    // and its rates times 2^scale().
    void prepare(int order, double log_reach, int scale_otherwise);
    void expand();

    // Makes the factors for sums of terms 1 .. order at the time in time(), and for their derivatives.
    void prepare_sums(int order, bool with_slopes);

    // Each of these three results lasts until the next.
    const Cell& sum(int variable) { return sum_against(variable, powers_); }
    const Cell& slope(int variable) { return sum_against(variable, slope_factors_); }
    const Cell& coefficient(int output, int k);

    const Plan& plan() const { return plan_; }
    Cell& time() { return *time_; }
    std::int64_t scale() const { return scale_; }

private:
    // 2^scale / k, by k.
    struct Quotients {
        std::int64_t scale = 0;
        int known = 0;
        std::vector<Cell*> cells{nullptr};
    };

    void reserve(int order);
    void fill(Quotients& quotients, std::int64_t scale);
    const Cell& sum_against(int variable, const History& factors);

    int variables_;
    int bits_;
    CellStore store_;
    Plan plan_;
    std::unique_ptr<Engine> engine_;
    std::optional<FarSums> far_sums_;
    int capacity_ = 0;
    int order_ = 0;
    int summed_order_ = 0;
    std::int64_t scale_ = 0;
    double log_reach_ = 0;  // in the units of the series
    std::vector<Cell*> integers_{nullptr};
    Quotients reciprocals_;
    std::array<Quotients, 4> scaled_reciprocals_;  // the scale tends to go to and fro
    History powers_;
    History slope_factors_;
    std::array<Cell*, 8> recent_powers_{};
    Cell* time_ = store_.add();
    Cell* stride_power_ = store_.add();
    Cell* result_ = store_.add();
};

}  // namespace ulpine::detail::limbs
