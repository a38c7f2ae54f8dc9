#include "lib/reference/solution.hpp"

#include "lib/expr/constant.hpp"
#include "lib/reference/detail/verdict.hpp"
#include "precision/errors.hpp"
#include "precision/float_mode.hpp"

namespace ulpine {
namespace detail::reference {
namespace {

// Brings both runs to rest, so that they can be saved.
struct CheckpointDue {};

// A round time about a thousandth of the way short of `time`.
Rational round_time_before(const Mpfr& time, const Mpfr& elapsed) {
    const int exponent = floor_to_int(log_size(elapsed) / bits_per_digit + 0.05) - 3;
    const Expr grid(("1e" + std::to_string(exponent)).c_str());
    const Mpfr count = round(time / evaluate(grid, bits_of(time))) - sign_of(elapsed);
    return (exactly(count) * grid).value();
}

std::vector<Expr> exact_times(const SampleTimes& times) {
    std::vector<Expr> all(std::min(times.size(), ReferenceSolution::max_samples));
    for (long i = 0; i < std::ssize(all); ++i) all[i] = times.exact(i);
    return all;
}

// Repeats passes until one has the digits, or none can.
class Search {
public:
    Search(const Job& job, const ReferenceOptions& options, const SampleTimes& times,
           const Progress& progress, Checkpoint* checkpoint)
        : until_(*job.settings.until),
          task_{.problem = job.problem, .until = until_, .threads = options.threads},
          direction_(constant_sign(until_ - job.problem.system.start)),
          digits_(options.digits),
          times_(times),
          progress_(progress),
          checkpoint_(checkpoint),
          planner_(task_, options, Planner::Judged::each_value,
                   job.problem.system.has_resets() ? exact_times(times) : std::vector<Expr>()) {}

    ReferenceSolution run() {
        if (checkpoint_ != nullptr && checkpoint_->stored()) {
            restore(*checkpoint_->stored());
        } else {
            begin();
        }
        for (travel(); must_repeat(); travel()) begin();
        ReferenceSolution solution = verdict_on(*pass_, rows_, planner_, digits_, breakdown_);
        solution.passes = passes_;
        solution.proof = planner_.proof_status(pass_->report());
        if (solution.stopped && times_.size() > 0) solution.samples.push_back(solution.end);
        return solution;
    }

private:
    void begin() {
        ++passes_;
        rows_.clear();
        make_pass();
    }

    void make_pass() {
        pass_.reset();
        task_.until = until_;
        if (!horizon_.empty()) task_.until = Rational(horizon_);
        if (at_start_only_) task_.until = task_.problem.system.start;
        if (rows_before_breakdown_ > 0) {
            const Expr last_row = times_.exact(rows_before_breakdown_ - 1);
            if (direction_ * constant_sign(last_row - task_.until) > 0) task_.until = last_row;
        }
        const auto watch = [this, announced = planner_.announce(progress_)](double fraction) {
            announced(fraction);
            if (checkpoint_ == nullptr || fraction == saved_fraction_ || !checkpoint_->due()) return;
            saved_fraction_ = fraction;
            throw CheckpointDue{};
        };
        pass_ = std::make_unique<Pass>(task_, planner_.widths(), watch);
    }

    void travel() {
        for (bool arrived = false; !arrived;) {
            try {
                sample_rows();
                pass_->finish();
                arrived = true;
            } catch (const CheckpointDue&) {
                arrived = false;
            } catch (const Interrupted&) {
                save();
                throw;
            }
            save();
        }
    }

    void sample_rows() {
        const Expr& start = task_.problem.system.start;
        const Mpfr first = evaluate(start, pass_->time_bits());
        const Mpfr last = evaluate(task_.until, pass_->time_bits());
        for (auto index = static_cast<long>(rows_.size()); index < times_.size(); ++index) {
            const Mpfr time = times_.rounded_to(index, pass_->time_bits());
            Point row;
            if (time == first && constant_sign(times_.exact(index) - start) == 0) {
                row = pass_->milestones().front();
            } else if (direction_ * sign_of(time - last) > 0 || !pass_->check_at(time, row)) {
                return;
            }
            rows_.push_back(std::move(row));
        }
    }

    bool must_repeat() {
        const PassReport report = pass_->report();
        const Mpfr& time = pass_->last_time().value;
        const Mpfr elapsed = time - pass_->milestones().front().t.value;
        if (planner_.is_singular(report)) {
            breakdown_ = breakdown_text(pass_->last_time(), report.cause);
            rows_before_breakdown_ = static_cast<long>(rows_.size());
            at_start_only_ = log_size(elapsed) <= pass_->last_time().error + 12;
            if (!at_start_only_) horizon_ = round_time_before(time, elapsed).get_str();
            return true;
        }
        const bool complete = report.ending == Ending::complete;
        if (complete && !pass_->stopped() && !horizon_.empty() && breakdown_.empty()) {
            horizon_.clear();  // the stopping event of a coarser pass was not real
            return true;
        }
        const bool more_bits =
            planner_.must_repeat(report, complete ? shortfall_of(*pass_, rows_, digits_) : 0);
        // The drift and the milestones are spread over the span, so a span far too long is cut to fit.
        if (complete && pass_->stopped() && report.reached < 1.0 / 32 && !fitted_to_stop_) {
            fitted_to_stop_ = true;
            horizon_ = exactly(time + elapsed).value().get_str();
            return true;
        }
        return more_bits;
    }

    void transfer(Archive& archive) {
        // Version 1 began with a number, and had no mark.
        const bool is_marked = !archive.reading() || archive.text().starts_with("9:version ");
        std::string mark = "version 2";
        if (is_marked) archive(mark);
        if (mark != "version 2") Archive::refuse();
        planner_.transfer(archive, is_marked ? 2 : 1);
        archive(passes_, horizon_, at_start_only_, fitted_to_stop_, breakdown_, rows_before_breakdown_);
        if (archive.reading()) make_pass();
        pass_->transfer(archive);
        const WorkingBits width(planner_.widths().bits);
        reference::transfer(archive, rows_);
    }

    void save() {
        if (checkpoint_ == nullptr) return;
        Archive archive;
        transfer(archive);
        checkpoint_->save(archive.text());
    }

    void restore(const std::string& state) {
        try {
            Archive archive(state);
            transfer(archive);
            archive.expect_end();
        } catch (const InputError& error) {
            throw InputError(checkpoint_->path() + ": " + error.what() + ". It was left as it is");
        }
        progress_.note("going on from " + checkpoint_->path());
    }

    const Expr until_;
    Task task_;
    int direction_;
    int digits_;
    const SampleTimes& times_;
    const Progress& progress_;
    Checkpoint* checkpoint_;
    double saved_fraction_ = -1;  // a run that has not moved is not stopped again

    Planner planner_;
    int passes_ = 0;
    std::string horizon_;  // an earlier end than `until`, as a fraction
    bool at_start_only_ = false;
    bool fitted_to_stop_ = false;
    std::string breakdown_;
    long rows_before_breakdown_ = 0;
    std::unique_ptr<Pass> pass_;
    std::vector<Point> rows_;
};

}  // namespace
}  // namespace detail::reference

std::string to_decimal(const CheckedValue& checked, int digits) {
    if (checked.resolved) return checked.value == 0 ? "0" : to_decimal(checked.value, digits);
    return "0e" + std::to_string(floor_to_int(log10_of(abs(checked.value) + checked.error)) + 1);
}

std::string given_time_text(const Mpfr& time, int digits) {
    const int all = std::max(1, floor_to_int(bits_of(time) / bits_per_digit) - 2);
    using detail::reference::short_decimal;
    const std::string full = short_decimal(time, all);
    return static_cast<int>(full.size()) < all - 3 ? full
                                                   : short_decimal(time, std::min(all, std::max(digits, 17)));
}

Identity reference_identity(const Job& job, const ReferenceOptions& options, const SampleTimes& times) {
    Identity identity = identity_of(job);
    std::erase_if(identity,
                  [](const auto& part) { return part.first != "problem" && part.first != "run.until"; });
    identity.insert(identity.end(), {{"digits", std::to_string(options.digits)},
                                     {"max-bits", std::to_string(options.max_bits)},
                                     {"rows", std::to_string(times.size())},
                                     {"times", digest_of(detail::reference::exact_times(times))}});
    return identity;
}

ReferenceSolution reference_solution(const Job& job, const ReferenceOptions& options,
                                     const SampleTimes& times, const Progress& progress,
                                     Checkpoint* checkpoint) {
    const DefaultFloatMode mode;
    if (!job.settings.until) throw InputError("run.until: is missing");
    if (times.size() > ReferenceSolution::max_samples) {
        throw InputError("--samples: a reference has at most " +
                         std::to_string(ReferenceSolution::max_samples) + " rows");
    }
    return detail::reference::Search(job, options, times, progress, checkpoint).run();
}

}  // namespace ulpine
