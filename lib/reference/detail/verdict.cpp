#include "lib/reference/detail/verdict.hpp"

#include "lib/expr/constant.hpp"

namespace ulpine::detail::reference {
namespace {

// Beyond this exponent a value is too long as an exact fraction.
constexpr double largest_anchor_size = 1e6;

Mpfr bound_of(const Estimate& estimate) {
    const WorkingBits width(32);
    if (estimate.is_exact()) return {};
    return from_log_size<Mpfr>(std::max(estimate.error + 0.1, static_cast<double>(mpfr_get_emin()) + 16));
}

CheckedValue checked(const Estimate& estimate) {
    return {estimate.value, bound_of(estimate), estimate.is_exact() || estimate.is_resolved()};
}

CheckedState checked(const Point& point) {
    CheckedState result{checked(point.t), {}};
    result.state.reserve(point.state.size());
    for (const Estimate& estimate : point.state) result.state.push_back(checked(estimate));
    return result;
}

double time_scale(const Pass& pass) {
    return log_size(pass.milestones().back().t.value - pass.milestones().front().t.value);
}

// Reads how far a pass keeps a number of digits.
class Reach {
public:
    Reach(const Pass& pass, const std::vector<Point>& rows, bool blind)
        : pass_(pass),
          rows_(rows),
          blind_(blind),
          time_scale_(time_scale(pass)),
          forward_(pass.last_time().value >= pass.milestones().front().t.value) {}

    bool is_before(const Point& a, const Point& b) const {
        return forward_ ? a.t.value < b.t.value : a.t.value > b.t.value;
    }

    int digits_at(const Point& point, int most) const {
        if (blind_ && is_before(pass_.milestones().front(), point)) return 0;
        double digits = std::min<double>(most, digits_of(point.t, time_scale_));
        for (std::size_t i = 0; i < point.state.size(); ++i)
            digits = std::min(digits, digits_of(point.state[i], pass_.scales()[i]));
        return floor_to_int(std::max(digits, 0.0));
    }

    // In the end, the rows and the events.
    int digits_in_answer(int most) const {
        int digits = digits_at(pass_.milestones().back(), most);
        for (const Point& row : rows_) digits = digits_at(row, digits);
        for (const EventPoint& event : pass_.events()) digits = digits_at(event.point, digits);
        return digits;
    }

    // The last milestone or row before any point that lacks the digits; null if the start lacks them.
    const Point* last_with(int digits) const {
        const Point* lacking = nullptr;
        const auto note_lack = [&](const Point& point) {
            if (digits_at(point, digits) < digits && (lacking == nullptr || is_before(point, *lacking)))
                lacking = &point;
        };
        for (const EventPoint& event : pass_.events()) note_lack(event.point);
        for (const auto* points : {&pass_.milestones(), &rows_}) {
            for (const Point& point : *points) note_lack(point);
        }
        const Point* last = nullptr;
        for (const auto* points : {&pass_.milestones(), &rows_}) {
            for (const Point& point : *points) {
                if ((lacking == nullptr || is_before(point, *lacking)) &&
                    (last == nullptr || is_before(*last, point)))
                    last = &point;
            }
        }
        return last;
    }

private:
    const Pass& pass_;
    const std::vector<Point>& rows_;
    bool blind_;
    double time_scale_;
    bool forward_;
};

std::vector<StoredReference::Anchor> anchors_until(const Point& end, const Pass& pass, const Reach& reach) {
    std::vector<StoredReference::Anchor> anchors;
    const std::vector<Point>& milestones = pass.milestones();
    const auto is_extreme = [](const Estimate& estimate) {
        return !estimate.is_exact() &&
               std::max(-estimate.error, log_size(estimate.value)) > largest_anchor_size;
    };
    for (std::size_t k = Pass::early_milestones; k < milestones.size(); ++k) {
        const Point& point = milestones[k];
        if (reach.is_before(end, point) || !point.t.is_exact() ||
            std::ranges::any_of(point.state, is_extreme))
            break;
        StoredReference::Anchor& anchor = anchors.emplace_back();
        anchor.t = exactly(evaluate(pass.milestone_time(k), pass.time_bits()));
        for (const Estimate& estimate : point.state) {
            anchor.state.push_back(exactly(estimate.value));
            anchor.error.push_back(exactly(bound_of(estimate)));
        }
    }
    return anchors;
}

std::string time_text(const CheckedValue& time, int digits) {
    return "t = " + (time.error == 0 ? given_time_text(time.value, digits) : to_decimal(time, digits));
}

std::string holding_text(int digits) {
    return digits == 1 ? "1 digit holds" : std::to_string(digits) + " digits hold";
}

std::string failure_text(const ReferenceSolution& solution, int asked, bool at_end,
                         const std::string& cause) {
    const std::string end = time_text(solution.end.t, solution.digits);
    if (solution.digits == asked && !at_end) return holding_text(asked) + " until " + end + ": " + cause;
    if (solution.digits == asked) return "a value cannot yet be told from zero: " + cause;
    std::string text =
        "only " + holding_text(solution.digits) + (at_end ? " at " : ", and only until ") + end;
    if (solution.holds_until)
        text += "; " + holding_text(asked) + " until " + time_text(*solution.holds_until, 6);
    return text + ": " + cause;
}

}  // namespace

double shortfall_of(const Pass& pass, const std::vector<Point>& rows, int digits) {
    double most = zero_log_size;
    const double span = time_scale(pass);
    const auto weigh = [&](const Point& point, bool settle_zeros) {
        most = std::max(most, shortfall_of(point.t, span, digits));
        for (std::size_t i = 0; i < point.state.size(); ++i) {
            const Estimate& estimate = point.state[i];
            const double scale = pass.scales()[i];
            most = std::max(most, settle_zeros || estimate.is_resolved()
                                      ? shortfall_of(estimate, scale, digits)
                                      : estimate.error - scale + bits_for(digits));
        }
    };
    weigh(pass.milestones().back(), true);
    for (const Point& row : rows) weigh(row, true);
    // A variable is often zero at an event. That alone is not worth twice the digits.
    for (const EventPoint& event : pass.events()) weigh(event.point, false);
    return most;
}

ReferenceSolution verdict_on(const Pass& pass, const std::vector<Point>& rows, const Planner& planner,
                             int digits, const std::string& breakdown) {
    const Reach reach(pass, rows, planner.is_blind());
    const std::vector<Point>& milestones = pass.milestones();
    ReferenceSolution solution;
    solution.bits = planner.widths().bits;
    solution.growth = pass.report().loss / bits_per_digit;
    solution.digits = pass.ending() == Ending::complete ? reach.digits_in_answer(digits) : 0;
    const bool whole = solution.digits > 0;
    const Point* end = &milestones.back();
    if (!whole) {
        const int early = milestones.size() > 1 ? reach.digits_at(milestones[1], digits) : 0;
        solution.digits = early == digits ? digits : (early + 1) / 2;
        if (early == 0) solution.digits = std::max(1, reach.digits_at(milestones.front(), digits));
        end = reach.last_with(solution.digits);
        if (end == nullptr) end = &milestones.front();
    }
    if (const Point* last = whole && solution.digits == digits ? end : reach.last_with(digits))
        solution.holds_until = checked(last->t);

    solution.end = checked(*end);
    solution.stopped = whole && pass.stopped();
    for (const Point& row : rows) {
        if (solution.stopped ? reach.is_before(row, *end) : !reach.is_before(*end, row))
            solution.samples.push_back(checked(row));
    }
    for (const EventPoint& event : pass.events()) {
        if (whole || !reach.is_before(*end, event.point))
            solution.events.push_back({event.event, checked(event.point)});
    }
    solution.anchors = anchors_until(*end, pass, reach);

    std::string cause = breakdown;
    if (!planner.obstacle().empty()) cause += (cause.empty() ? "" : ", and ") + planner.obstacle();
    if (!cause.empty()) solution.failure = failure_text(solution, digits, whole && breakdown.empty(), cause);
    return solution;
}

}  // namespace ulpine::detail::reference
