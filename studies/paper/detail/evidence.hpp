#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "studies/paper/paper.hpp"

namespace ulpine::paper {

// The evidence on one claim. A claim holds if every part does. It does not hold if an effect is absent, and
// differs if the effects are there but a magnitude is another.
class Evidence {
public:
    void effect(bool present, const std::string& text) {
        if (!present) verdict_ = Verdict::does_not_hold;
        texts_.push_back(present ? text : text + " (against the claim)");
    }
    void magnitude(bool as_claimed, const std::string& text) {
        if (!as_claimed) verdict_ = std::max(verdict_, Verdict::differs);
        texts_.push_back(as_claimed ? text : text + " (not as claimed)");
    }
    // An advantage in orders of magnitude, which holds if it rounds to the claimed one or more.
    void advantage(double orders, double claimed, const std::string& text) {
        if (orders > 0) return magnitude(orders >= claimed - 0.5, text);
        effect(false, text);
    }
    void cost(double ratio, double claimed, const std::string& text) {
        magnitude(ratio <= claimed * timing_slack, text);
    }
    void speed_up(double ratio, double claimed, const std::string& text) {
        if (ratio > 1) return magnitude(ratio >= claimed / timing_slack, text);
        effect(false, text);
    }
    void withhold(const std::string& why) { withheld_ = why; }

    Claim conclude(int number, const std::string& statement) const {
        if (!withheld_.empty()) return {number, statement, Verdict::withheld, withheld_};
        return {number, statement, verdict_, fmt::format("{}.", fmt::join(texts_, "; "))};
    }

private:
    static constexpr double timing_slack = 1.5;  // the paper timed other programs

    Verdict verdict_ = Verdict::holds;
    std::vector<std::string> texts_;
    std::string withheld_;
};

}  // namespace ulpine::paper
