#pragma once

// What does the series look like, and what does cutting it cost?
//
// Working values are computed in MPFR at the precision's bit count, each operation rounded once. Sizes
// are log10 of a magnitude: -infinity for zero, NaN where unknown.

#include <limits>
#include <optional>

#include "lib/base/progress.hpp"
#include "lib/scenario/job.hpp"
#include "precision/mpfr.hpp"
#include "studies/series/recurrences.hpp"

namespace ulpine {

inline constexpr double unknown_size = std::numeric_limits<double>::quiet_NaN();

struct SeriesOptions {
    static constexpr int default_order = 10;
    static constexpr int step_limit = 1000;
    static constexpr int lesson_order_limit = 400;

    std::optional<Expr> step{};    // with its sign; if absent, run.step toward run.until
    bool exact = false;            // also find the fractions
    int worked_steps = 0;          // tethered and untethered
    std::vector<int> variables{};  // those that get tables; if empty, the first six
    bool lesson = false;           // also fill in the LessonGrid
};

struct SeriesNumber {
    Mpfr value;
    std::optional<Rational> exact{};  // if asked for, and found
};

// From the growth of the coefficients, so no proof.
struct RadiusEstimate {
    enum class Kind { finite, growing, polynomial, unknown };
    Kind kind = Kind::unknown;
    double size = unknown_size;  // for `growing`, the value reached so far
    int order = 0;               // the highest that was looked at
    int degree = 0;              // of a polynomial

    // Whether the step is beyond a finite radius, or too near it for the estimate to tell.
    bool is_reached_by(const Expr& step) const;
};

// The distance from the true solution.
struct TrueError {
    double size = unknown_size;
    bool is_bound = false;  // too small for the reference to resolve
};

// One variable's series, summed from order 0 up.
struct PartialSums {
    struct Row {
        Mpfr value;
        TrueError error;
        double next_term;   // the first that is left out and is not zero
        double roundoff;    // from the same sum in a wider precision, with exact inputs
        double truncation;  // of that wider sum
    };
    int variable = 0;
    std::vector<Row> rows{};  // by order
    std::optional<Mpfr> truth{};
    std::optional<int> roundoff_from{};  // from this order on, round-off exceeds truncation
    int largest_order = 0;
    double largest_term = unknown_size;
    std::optional<double> cancelled_digits{};  // largest term over the true value, if two digits or more
};

struct WorkedStep {
    struct Sum {
        std::vector<SeriesNumber> first_terms;
        SeriesNumber total;  // for an auxiliary, before any tethering
    };
    struct Branch {
        std::vector<Sum> sums;  // as SeriesResult::worked_names
        TrueError error;        // the largest over the variables
    };
    Expr end;
    Branch tethered;
    Branch untethered;
};

// Everything that the sliders of a lesson can reach.
struct LessonGrid {
    static constexpr int step_count = 20;
    static constexpr int points_per_step = 4;
    static constexpr int own_step = 7;  // the position of the step asked for

    std::vector<Precision> precisions;
    std::vector<Expr> steps;
    std::vector<std::vector<std::vector<PartialSums>>> sums;  // [precision][step][shown variable]
    std::vector<std::vector<std::vector<Mpfr>>>
        cut_curves;                              // [shown variable][order][point], free of round-off
    std::vector<std::vector<Mpfr>> true_curves;  // [shown variable][point], as far as known
    std::vector<Expr> points{};                  // from the start, which is the first; they hold the steps
};

struct SeriesResult {
    std::vector<std::string> names;
    std::vector<int> shown;
    Expr start;
    int order = 0;
    Precision precision;
    bool exact = false;
    bool normalised = false;  // the units are a particle's

    WrittenForm form;
    std::vector<std::vector<SeriesNumber>> coefficients;  // [variable][order]
    RadiusEstimate radius;

    std::optional<Expr> step;
    std::vector<PartialSums> sums;          // by shown variable, if there is a step
    std::vector<std::string> worked_names;  // the shown variables, then the first auxiliaries
    std::vector<WorkedStep> steps;
    std::optional<LessonGrid> lesson;
    std::vector<std::string> warnings;
    std::vector<Expr> initial{};
};

// Throws InputError, at once, for a request that would take more than a few seconds, and IntegrationError
// if the solution has no series at the start.
SeriesResult series(const Job& job, const SeriesOptions& options = {}, const Progress& progress = {});

}  // namespace ulpine
