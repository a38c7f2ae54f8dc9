#pragma once

// How many digits of a table of someone else's solution are right, until when, and why no more. The digits of
// a row are -log10 of its largest error, each variable's over its scale (see ScaledAccuracy). Times and rates
// are in the table's own units.

#include <optional>
#include <span>

#include "lib/base/growth_law.hpp"
#include "lib/models/particle_quantities.hpp"
#include "lib/reference/metric.hpp"
#include "lib/reference/reference.hpp"
#include "lib/table/input/row_source.hpp"

namespace ulpine {

struct ValidateOptions {
    // What the columns hold: all in order ("t", "_", "x [km]"), or some by heading or number ("x=pos",
    // "t=2"). If empty, the headings tell.
    std::vector<std::string> columns{};
    bool si = false;               // a particle's columns without a unit are in s, m and m/s
    bool start_from_file = false;  // the first row is the exact initial state
    double trusted_digits = 3;
    std::optional<Expr> until{};  // later rows are left out
    const StoredReference* stored = nullptr;
    int max_bits = ReferenceOptions{}.max_bits;
    int threads = 0;  // 0: all cores. The result does not depend on it.
    ProofMode proof = ProofMode::automatic;

    // The method and the step or tolerance that wrote the table, if known: that run is then replayed.
    std::optional<RunSettings> made_by{};
    std::optional<Precision> precision{};  // in which it ran; else the values tell

    Norm norm = Norm::scale;
    std::vector<NamedQuantity> quantities{};  // judged in place of the state
    // With either, each value is held to atol + rtol |reference|, in the table's units.
    std::optional<Expr> rtol{}, atol{};
};

enum class Limit { print, input, roundoff, chaos, truncation, equations, instability, undecided };

// A finding is `shown` if a measurement rules the others out.
enum class Certainty { likely, shown };

enum class Cause {
    charge_sign,
    missing_gamma,
    staggered_velocity,
    unit_scale,
    column_order,
    initial_state,
    single_precision,
    parameter,
    time_offset,
    jump
};

std::string_view name_of(Limit limit);
std::string_view name_of(Certainty certainty);
std::string_view name_of(Cause cause);
std::string_view name_of(GrowthLaw law);

struct Diagnosis {
    Cause cause;
    std::string detail;  // what was found, and how much of the error it explains
    Certainty certainty = Certainty::likely;
    std::string name{};   // of a parameter
    std::string value{};  // a decimal: that of the parameter, the offset of the times, or the time of a jump
};

struct DigitCount {
    double last = 0;
    double min = 0;
};

struct VariableDigits {
    std::string name;
    std::string column;  // its heading, or "column 3"
    std::string unit;    // empty for the problem's own
    Mpfr scale;
    DigitCount digits{};
    std::vector<double> history{};  // the fewest digits since the previous one of Validation::times
};

// Relative to the starting value, or absolute if that is zero.
struct InvariantDrift {
    std::string name;
    Mpfr final;
    Mpfr max;
    Mpfr reference_max;             // at Validation::times; more than noise if it is only adiabatic
    std::vector<double> history{};  // log10 of the largest since the previous one of Validation::times
};

// The same problem in double, by the measure of the table, at Validation::times.
struct DoubleRun {
    DigitCount digits{};
    std::optional<std::string> trusted_until{};
    std::vector<double> history{};
};

// The run that wrote the table, made again without round-off. Both errors are log10, in the norm of a row.
struct Replay {
    std::string method;
    std::string step;  // empty if it adapts, or takes one step to each of the table's uneven rows
    bool was_told = false;
    double truncation = 0;  // of the replay against the reference
    double difference = 0;  // of the table against the replay
};

// The largest errors of a particle's orbit, at Validation::times.
struct OrbitErrors {
    double gyrophase = 0;       // in radians, unwrapped
    double guiding_centre = 0;  // over the scale of the position
    double pitch = 0;           // in radians
    double energy = 0;          // relative
};

// Against ValidateOptions::rtol and atol.
struct ToleranceCheck {
    long rows_outside = 0;
    double worst = -HUGE_VAL;  // log10 of the largest error over what is allowed
    std::string first_time{};  // of the first row outside
    std::string first_name{};
};

struct Validation {
    long rows = 0;  // that were judged: all before the first that cannot be
    std::string first_time;
    std::string last_time;
    std::string time_unit;

    DigitCount digits;
    std::optional<std::string> trusted_until;  // none if the first row has too few digits
    std::vector<VariableDigits> variables;     // those in the table, or else the quantities
    std::vector<double> times;                 // of every row, or of at most 2,048 of them
    std::vector<double> history;               // the fewest digits since the previous one of `times`
    ErrorGrowth growth;
    std::vector<InvariantDrift> invariants;  // those whose variables are all in the table

    int print_digits = 0;  // significant digits of the longest value
    Limit limit = Limit::undecided;
    std::string limit_detail;
    std::optional<DoubleRun> best_double;  // none if the problem is beyond the range of double
    std::vector<Diagnosis> diagnosis;      // empty if the table solves the stated problem

    std::string unread;     // why the table's later rows cannot be judged, with the place of the first
    std::string unreached;  // the same, where the reference does not reach them
    std::vector<std::string> ignored_columns;
    std::vector<std::string> warnings;

    double reference_digits = 0;  // no count of digits is above this, unless `reference_in_double`
    int reference_bits = 0;
    bool used_stored = false;
    ProofStatus proof{};  // of the reference, at the rows that were judged

    Certainty certainty = Certainty::likely;  // of the limit
    std::optional<Replay> replay{};
    std::optional<OrbitErrors> orbit{};  // if the table has a particle's whole state
    std::optional<ToleranceCheck> tolerance{};
    // The variables whose last value has no significant digit, though the row has its digits of the scale.
    std::vector<std::string> insignificant{};
    bool only_the_start = false;  // no row after the problem's start was judged
    // Its error up to each row then counts against the table, and `best_double` is the reference itself.
    bool reference_in_double = false;
};

// The digits of one row, with an entry for each of Validation::variables.
using RowDigitsSink =
    std::function<void(const std::string& time, double digits, std::span<const double> each)>;

// Reads the rows a few times, in constant memory. A sink costs one more pass of the reference. Throws
// InputError if the columns cannot be told or no row can be judged. With ProofMode::required, rows beyond
// the reach of the proof are `unreached`, and ProofError is thrown if the others have none.
Validation validate(const Problem& problem, RowSource& rows, const ValidateOptions& options = {},
                    const Progress& progress = {}, const RowDigitsSink& sink = {});

}  // namespace ulpine
