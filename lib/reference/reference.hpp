#pragma once

// Solutions with a known number of correct digits. Precision rises until a proof (lib/proof) gives the
// digits. Without one, each is computed twice, at two precisions and on two sequences of steps, until the two
// agree: that is a checked estimate. Of a Job's [run] keys only `until` counts.

#include <memory>

#include "lib/base/progress.hpp"
#include "lib/run/result.hpp"
#include "lib/run/sample_times.hpp"
#include "lib/scenario/job.hpp"

namespace ulpine {

inline constexpr double bits_per_digit = 3.321928094887362;

// The bits that `digits` need, with one digit to spare: a value must stay within a unit after rounding.
inline double bits_for(double digits) { return (digits + 1) * bits_per_digit; }

enum class ProofMode {
    automatic,  // the checked estimate only where the proof fails, or takes far longer
    required,   // never the checked estimate
    off,
};

struct ProofStatus {
    bool proved = false;
    std::string failure{};           // why not
    bool failed_at_a_place = false;  // rather than being switched off, or too slow
};

struct ReferenceOptions {
    static constexpr int digit_limit = 100'000;
    static constexpr int least_bits = 16;

    int digits = 30;
    int max_bits = 100'000;
    int threads = 0;  // 0: all cores. The values do not depend on it.
    ProofMode proof = ProofMode::automatic;
    // For a ReferenceStream of few digits: where the problem suits it and no proof is required, the first
    // pass is a checked estimate in double.
    bool double_first = false;
};

// What `ulpine reference --output` wrote.
struct StoredReference {
    // A state from which a run can start again.
    struct Anchor {
        Expr t;
        std::vector<Expr> state;
        std::vector<Expr> error;  // a bound for each variable
    };

    std::string path;
    int digits = 0;
    std::vector<Anchor> anchors;  // in the order of the run
    bool proved = false;          // their errors are proved bounds, not estimates
};

// Throws InputError if the file is damaged, is no stored reference, or is that of another problem.
StoredReference read_reference(const std::string& path, const Problem& problem);

// How right a solution is, relative to the scale of each variable: its largest magnitude over the rows. A
// particle's position and velocity each use their vector's largest length. A zero scale counts as 1.
struct ScaledAccuracy {
    std::vector<Mpfr> scales;
    double digits = 0;  // -log10 of the largest error over scale, in the rows that hold
    int bits = 0;
    long rows = 0;        // the leading rows that have the digits asked for
    std::string failure;  // if there are others, why: a singularity, or the limit on bits
    double growth = 0;    // decimal digits lost to the growth of errors by the last row that holds
    ProofStatus proof{};  // of the rows that hold
};

// A reference at any number of times, in constant memory. Events are ignored unless they set the state. A
// pass whose check fails is repeated at a higher precision; in a chaotic problem the first few end early, as
// pilots:
//
//     ReferenceStream stream(problem, last_time, {.digits = 20}, progress);
//     do {
//         for (const Mpfr& time : times) {
//             if (!stream.sample_at(time, sample)) break;
//             use(sample);
//         }
//     } while (stream.must_repeat());
//
// Only the first accuracy().rows rows of the last pass are to be believed.
class ReferenceStream {
public:
    // `until` is the last time that will be asked for. With `stored`, runs start from its anchors, if that
    // gives the digits. `progress` and `stored` must outlive the stream.
    ReferenceStream(const Problem& problem, const Expr& until, const ReferenceOptions& options,
                    const Progress& progress, const StoredReference* stored = nullptr);
    ~ReferenceStream();

    // The width to which a decimal time must be read for this pass.
    int time_bits() const;

    // Times must not go back. False if this pass does not reach this one.
    bool sample_at(const Mpfr& time, Sample& sample);

    // Of the pass under way: whether it is in double; the largest error so far of a variable, or of a
    // particle's vector; and the steps of a checked estimate's fine run.
    bool is_in_double() const;
    Mpfr error_so_far(int variable) const;
    long steps() const;

    // Ends a pass. If true, forget its samples and ask for the same times again.
    bool must_repeat();

    // Of the pass that must_repeat() accepted.
    const ScaledAccuracy& accuracy() const;
    bool used_stored() const;

private:
    class Passes;
    std::unique_ptr<Passes> passes_;
};

struct ReferenceEnd {
    Sample end;  // at `until`, or at a stopping event
    ScaledAccuracy accuracy;
};

// The end state, with scales taken over the whole run. Throws IntegrationError if the digits cannot be had.
ReferenceEnd reference_end(const Job& job, const ReferenceOptions& options, const Progress& progress = {});

}  // namespace ulpine
