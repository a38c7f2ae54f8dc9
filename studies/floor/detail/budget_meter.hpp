#pragma once

#include <map>

#include "lib/jobs/jobs.hpp"
#include "lib/reference/error_meter.hpp"
#include "studies/floor/cell.hpp"

namespace ulpine::detail::inline of_floor {

// Measures cells. Each takes three runs, of which the two wide ones are shared with other cells. A
// method that was typed in rounded decimals takes a fourth, with half the step. What the lower orders of PS
// have shown to be the same at every higher one is not measured again.
class BudgetMeter {
public:
    BudgetMeter(const ErrorMeter& meter, JobPlacement placement)
        : meter_(meter), placement_(std::move(placement)) {}

    // Makes the runs that are still missing, as one list of jobs. Those done before an interruption are kept.
    void measure(std::vector<Recipe> recipes, const Monitor& monitor);

    // Empty unless all its runs are done.
    std::optional<FloorCell> cell(const Recipe& recipe) const;

private:
    enum Role { own, exact_inputs, rounded_inputs, half_step };
    using Key = std::pair<Role, std::string>;

    // How rounding the inputs moves the end, once that has been the same at two orders.
    struct InputShift {
        int order;        // the higher one
        Mpfr truncation;  // at the lower one
        MetricValues shift;
    };

    static std::vector<Role> roles_of(const Recipe& recipe);
    static Key key_of(const Recipe& recipe, Role role);
    static Key key_at_any_order(Recipe recipe, Role role);
    MeasuredRun own_run(const Recipe& recipe, const Monitor& monitor) const;
    MetricValues shift_of(const Recipe& recipe) const;
    void learn_from(const Recipe& recipe);
    const InputShift* known_shift(const Recipe& recipe) const;
    MeasuredRun shifted_run(const Recipe& recipe, const Monitor& monitor) const;
    ErrorCause cause_of(const FloorCell& cell, const MeasuredRun& itself) const;
    MeasuredRun run(const Recipe& recipe, Role role, const Monitor& monitor) const;
    const MeasuredRun* find(const Recipe& recipe, Role role) const;

    const ErrorMeter& meter_;
    JobPlacement placement_;
    int rounds_ = 0;
    std::map<Key, std::optional<MeasuredRun>> runs_;
    std::map<Method, Mpfr> order_defects_;
    // Of the rounds before the present one, by key_at_any_order().
    std::map<Key, Recipe> highest_;
    std::map<Key, InputShift> shifts_;
};

}  // namespace ulpine::detail::inline of_floor
