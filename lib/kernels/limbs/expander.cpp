#include "lib/kernels/limbs/expander.hpp"

#include <cmath>

#include "lib/base/long_step.hpp"
#include "lib/kernels/limbs/convert.hpp"

namespace ulpine::detail::limbs {

Expander::Expander(const SeriesProgram& program, int length, int bits)
    : variables_(program.variable_count),
      bits_(bits),
      store_(length),
      plan_(program, store_),
      engine_(make_engine(length)) {
    powers_.has_forward = slope_factors_.has_forward = true;
    for (Cell*& power : recent_powers_) power = store_.add();
    if (length >= FarSums::least_length) far_sums_.emplace(plan_, *engine_, length);
}

void Expander::reserve(int order) {
    if (order <= capacity_) return;
    for (History& history : plan_.histories) history.allocate(order, store_.length());
    powers_.allocate(order, store_.length());
    slope_factors_.allocate(order, store_.length());
    while (std::ssize(integers_) <= order) {
        const auto k = static_cast<int>(integers_.size());
        store_integer(*integers_.emplace_back(store_.add()), k);
        integers_.back()->make_weight();
    }
    capacity_ = order;
}

void Expander::fill(Quotients& quotients, std::int64_t scale) {
    if (quotients.scale != scale) quotients.known = 0;
    quotients.scale = scale;
    while (std::ssize(quotients.cells) <= order_) quotients.cells.push_back(store_.add());
    for (int& k = quotients.known; k < order_; ++k) {
        store_quotient(*quotients.cells[k + 1], store_.length(), scale, k + 1);
    }
}

void Expander::prepare(int order, double log_reach, int scale_otherwise) {
    reserve(order);
    order_ = order;
    scale_ = scale_otherwise;
    if (std::isfinite(log_reach)) {
        // In units of the radius of convergence the coefficients are of one size, and so form long runs.
        // The guess is that the last term is near the round-off.
        const double decay = std::clamp((bits_ - 34.0) / order - 0.2, 0.5, 4.0);
        scale_ = static_cast<std::int64_t>(std::floor(log_reach + decay + 0.5));
    }
    log_reach_ = log_reach - static_cast<double>(scale_);
}

void Expander::expand() {
    for (const Plan::Input& weight : plan_.weights) weight.cell->make_weight();
    Quotients& scaled = scaled_reciprocals_[scale_ & 3];
    fill(scaled, scale_);
    fill(reciprocals_, 0);
    for (Formula& formula : plan_.integrals) formula.peak = no_peak;
    for (Formula& formula : plan_.rows) formula.peak = no_peak;
    const bool tapers = std::isfinite(log_reach_);
    for (const auto& recorded : plan_.recorded) recorded.history->restart(tapers);

    if (far_sums_) far_sums_->restart(order_);

    Round round{.pitch = History::pitch_for(capacity_), .log_reach = tapers ? log_reach_ : 0};
    if (tapers) round.bits = bits_;
    for (;;) {
        round.advance();
        const int k = round.k;
        if (k > 1) {
            for (const auto& [variable, previous] : plan_.delays) std::swap(*variable, *previous);
            plan_.scale_over_order = *scaled.cells[k];
            engine_->evaluate(plan_.integrals, round);
        }
        if (k == order_) break;
        if (k % batch_size == 0) {
            LongStepHook::poll();
            if (far_sums_) far_sums_->prepare(round);
        }
        plan_.order = *integers_[k];
        plan_.over_order = *reciprocals_.cells[k];
        engine_->evaluate(plan_.rows, round);
        for (const auto& [cell, history] : plan_.recorded) history->record(k, *cell);
    }
    for (const auto& [cell, history] : std::span(plan_.recorded).first(variables_)) {
        history->record(order_, *cell);
    }
}

void Expander::prepare_sums(int order, bool with_slopes) {
    // Four chains of products overlap in the processor, and a short time still has a short fourth power.
    constexpr int chains = 4;
    const auto power = [&](int k) -> Cell& { return *recent_powers_[k % recent_powers_.size()]; };
    const int width = store_.length() + 1;
    summed_order_ = order;
    powers_.restart(false);
    slope_factors_.restart(false);
    time_->make_weight();
    store_integer(power(0), 1);
    for (int k = 1; k <= order; ++k) {
        if (k == chains + 1) {
            engine_->multiply(*stride_power_, *time_, power(chains - 1), width);
            stride_power_->make_weight();
        }
        engine_->multiply(power(k), k > chains ? *stride_power_ : *time_,
                          power(k > chains ? k - chains : k - 1), width);
        if (with_slopes) engine_->multiply(*result_, *integers_[k], power(k - 1), width);
        powers_.record(k, power(k));
        if (with_slopes) slope_factors_.record(k, *result_);
    }
}

const Cell& Expander::sum_against(int variable, const History& factors) {
    engine_->dot(*result_, *plan_.outputs[variable], factors,
                 {.k = summed_order_, .pitch = History::pitch_for(capacity_)});
    return *result_;
}

const Cell& Expander::coefficient(int output, int k) {
    plan_.outputs[output]->read(k, *result_);
    return *result_;
}

}  // namespace ulpine::detail::limbs
