
#include "studies/validate/detail/diagnose.hpp"

#include "studies/validate/detail/words.hpp"

namespace ulpine::detail::validation {
namespace {

constexpr std::size_t fewest_rows_explained = 4;
constexpr double largest_misfit_explained = 0.1;

// How much better a hypothesis fits. The solver's own error grows until it hides the difference, so it is
// enough to explain the leading rows.
struct Support {
    double gain = 0;       // in digits, where it is largest
    std::size_t rows = 0;  // the most leading rows that it explains
    double digits_before = 0;
    double digits_after = 0;
};

double distance_from_first_row(const Interpretation& assumed, const TableFit& fit, std::size_t row) {
    double most = 0;
    for (std::size_t column = 0; column < assumed.variables.size(); ++column)
        most = std::max(most, std::abs(assumed.value(row, column) - assumed.value(0, column)) /
                                  fit.scales[assumed.variables[column]]);
    return most;
}

class CauseSearch {
public:
    CauseSearch(const Subject& subject, Interpretation assumed)
        : subject_(subject),
          assumed_(std::move(assumed)),
          fit_(fit_table(assumed_, subject.progress)),
          noise_(std::max(std::max(1e-13, std::ldexp(2.0, -subject.scan.solver_bits)),
                          std::pow(10.0, -subject.scan.print_digits))) {}

    LikelyCauses run() {
        const Interpretation stated = assumed_;
        // One fault may hide another, so the search goes on from each that it finds.
        while (has_misfit() && (adopt_best(definite_hypotheses()) || adopt_stagger())) {
        }
        if (has_misfit() && !found(Cause::staggered_velocity) && !adopt_start() && !found(Cause::unit_scale))
            adopt_best(unit_hypotheses(subject_, assumed_, fit_, true));
        if (assumed_.time_factor < stated.time_factor / 10) {
            const std::size_t reached =
                std::max<std::size_t>(1, fit_table(stated, subject_.progress, 1000).states.size());
            if (reached < stated.times.size())
                causes_.rows_in_reach = subject_.scan.probes[reached - 1].index + 1;
        }
        causes_.misfits = fit_.misfits;
        return std::move(causes_);
    }

private:
    bool has_misfit() const {
        return fit_.misfits.size() < assumed_.times.size() || std::ranges::max(fit_.misfits) > 10 * noise_;
    }

    bool found(Cause cause) const {
        return std::ranges::count(causes_.diagnosis, cause, &Diagnosis::cause) > 0;
    }

    // Those that have no free number.
    std::vector<Hypothesis> definite_hypotheses() const {
        std::vector<Hypothesis> all;
        for (const std::vector<Hypothesis>& family :
             {particle_hypotheses(assumed_), order_hypotheses(subject_, assumed_, fit_),
              unit_hypotheses(subject_, assumed_, fit_, false), offset_hypotheses(subject_, assumed_),
              single_input_hypotheses(assumed_)}) {
            std::ranges::copy_if(family, std::back_inserter(all),
                                 [&](const Hypothesis& one) { return !found(one.cause); });
        }
        return all;
    }

    Support support_for(const Hypothesis& hypothesis, const TableFit& other) const {
        Support support;
        double before = 0;
        double after = noise_;
        double moved = 0;
        for (std::size_t row = 0; row < other.misfits.size(); ++row) {
            // An orbit that is out of reach fits nothing; a stiff problem may just have come to rest.
            if (row >= fit_.misfits.size() &&
                !(assumed_.problem.particle && hypothesis.cause == Cause::unit_scale))
                break;
            before = std::max(before, row < fit_.misfits.size() ? fit_.misfits[row] : 1);
            after = std::max(after, other.misfits[row]);
            moved = std::max(moved, distance_from_first_row(hypothesis.assumed, other, row));
            if (before < 0.01 && before > 10 * noise_ && after > 3 * before)
                return {};  // it fitted by chance
            if (after > largest_misfit_explained) break;
            // A slow enough clock fits any table that stands still.
            if (hypothesis.assumed.time_factor != assumed_.time_factor && after > moved / 3) continue;
            const double gain = std::log10(before / after);
            if (row + 1 < std::min(fewest_rows_explained, assumed_.times.size()) ||
                gain < hypothesis.least_gain)
                continue;
            support = {std::max(gain, support.gain), row + 1, -std::log10(before), -std::log10(after)};
        }
        return support;
    }

    std::string evidence_text(const Support& support) const {
        const std::string span =
            support.rows == assumed_.times.size()
                ? ""
                : " up to " + time_text(value_text(subject_.scan.probes[support.rows - 1].time),
                                        subject_.columns.time.unit);
        return " With that allowed for, the rows tested" + span + " have " +
               digits_text(support.digits_after) + " digits, not " +
               digits_text(std::max(0.0, support.digits_before)) + ".";
    }

    bool adopt_best(const std::vector<Hypothesis>& hypotheses) {
        const Hypothesis* best = nullptr;
        Support best_support;
        TableFit best_fit;
        for (const Hypothesis& hypothesis : hypotheses) {
            TableFit fit = fit_table(hypothesis.assumed, subject_.progress);
            const Support support = support_for(hypothesis, fit);
            // Of two that explain the table about equally, the earlier is the commoner fault.
            if (support.gain <= best_support.gain + 0.3) continue;
            best = &hypothesis;
            best_support = support;
            best_fit = std::move(fit);
        }
        if (best == nullptr) return false;
        causes_.diagnosis.push_back({best->cause, best->description + evidence_text(best_support),
                                     best_support.gain >= 2 ? Certainty::shown : Certainty::likely, "",
                                     best->value});
        assumed_ = best->assumed;
        fit_ = std::move(best_fit);
        return true;
    }

    bool adopt_stagger() {
        if (found(Cause::staggered_velocity)) return false;
        const std::optional<Hypothesis> stagger = find_stagger(subject_, assumed_);
        if (!stagger) return false;
        causes_.diagnosis.push_back({stagger->cause, stagger->description});
        assumed_ = stagger->assumed;
        fit_ = fit_table(assumed_, subject_.progress);
        return true;
    }

    bool adopt_start() {
        const std::vector<Hypothesis> hypotheses = start_hypotheses(subject_, assumed_, fit_);
        if (adopt_best(hypotheses)) return true;
        if (!hypotheses.empty() && subject_.scan.first_is_start && causes_.diagnosis.empty()) {
            causes_.warnings.push_back(
                "the first row has only " + digits_text(std::max(0.0, -std::log10(fit_.misfits[0]))) +
                " digits of the initial state, though that does not explain the later errors");
        }
        return false;
    }

    const Subject& subject_;
    Interpretation assumed_;
    TableFit fit_;
    double noise_;  // a misfit that means nothing
    LikelyCauses causes_;
};

}  // namespace

bool fits_better(const Subject& subject, const Problem& problem, const LikelyCauses& causes) {
    std::optional<Interpretation> assumed = stated_interpretation(subject);
    if (!assumed) return false;
    assumed->problem = problem;
    const std::vector<double> misfits = fit_table(*assumed, subject.progress).misfits;
    double own = 0, theirs = 0;
    for (std::size_t row = 0;
         row < std::min(misfits.size(), causes.misfits.size()) && theirs < largest_misfit_explained; ++row) {
        own = std::max(own, misfits[row]);
        theirs = std::max(theirs, causes.misfits[row]);
    }
    return own < theirs / 2;
}

LikelyCauses diagnose(const Subject& subject) {
    std::optional<Interpretation> assumed = stated_interpretation(subject);
    return assumed ? CauseSearch(subject, std::move(*assumed)).run() : LikelyCauses{};
}

}  // namespace ulpine::detail::validation
