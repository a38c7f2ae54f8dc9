#include "lib/expr/constant.hpp"
#include "lib/reference/detail/extrapolation.hpp"
#include "lib/reference/detail/planner.hpp"
#include "lib/reference/detail/row_errors.hpp"
#include "lib/reference/reference.hpp"
#include "precision/errors.hpp"
#include "precision/float_mode.hpp"

namespace ulpine {

class ReferenceStream::Passes {
public:
    Passes(const Problem& problem, const Expr& until, const ReferenceOptions& options,
           const Progress& progress, const StoredReference* stored)
        : whole_(with_only_resets(problem, until, options.threads)),
          direction_(constant_sign(until - problem.system.start)),
          options_(options),
          progress_(progress),
          // An anchor's rounded time may lie on the other side of a reset.
          stored_(stored != nullptr && !problem.system.has_resets() && has_anchor_inside(*stored) &&
                          (stored->proved || options.proof != ProofMode::required)
                      ? stored
                      : nullptr),
          planner_(whole_, options, Planner::Judged::all_rows) {
        if (stored_ != nullptr && !stored_->proved)
            planner_.give_up_proof("the stored reference was not proved", false);
        begin();
    }

    int time_bits() const { return pass_->time_bits(); }
    const ScaledAccuracy& accuracy() const { return accuracy_; }
    bool used_stored() const { return stored_ != nullptr; }
    bool is_in_double() const { return planner_.widths().is_double(); }
    Mpfr error_so_far(int variable) const {
        const double size = errors_->largest_error(variable);
        return is_zero_size(size) ? Mpfr(0) : from_log_size<Mpfr>(size);
    }
    long steps() const { return pass_->steps(); }

    bool sample_at(const Mpfr& time, Sample& sample) {
        if (pass_->ending() != Ending::none) return false;
        if (stored_ != nullptr) move_to_anchor_before(time);
        // Within a step the error changes little, so the dense rows of an estimate are checked once a step.
        if (!check_next_ && !planner_.widths().proved) {
            if (!pass_->sample_at(time, sample)) return false;
            if (pass_->step_start() == step_start_) {
                errors_->add(sample);
                sparse_rows_ = 0;
                return true;
            }
        }
        if (errors_->rows() == starting_rows_ && time == start_) {
            point_ = pass_->milestones().front();
            ++starting_rows_;
        } else if (!pass_->check_at(time, point_)) {
            return false;
        }
        sample.t = point_.t.value;
        sample.state.resize(point_.state.size());
        for (std::size_t i = 0; i < sample.state.size(); ++i) sample.state[i] = point_.state[i].value;
        errors_->add(sample, point_);
        Mpfr step_start = pass_->step_start();
        sparse_rows_ = step_start == step_start_ ? 0 : sparse_rows_ + 1;
        check_next_ = errors_->rows() < always_checked_rows || sparse_rows_ > 2;
        step_start_ = std::move(step_start);
        return true;
    }

    bool must_repeat() {
        detail::reference::PassReport report = pass_->report();
        report.cancelled = std::max(report.cancelled, cancelled_);
        if (report.assumption.empty()) report.assumption = assumption_;
        const double shortfall = errors_->shortfall();
        const bool lacking = report.ending != Ending::complete || shortfall > 0;
        // More bits cannot make up for the anchors' own errors.
        if (stored_ != nullptr && lacking && planner_.widths().is_mpfr() &&
            (++stored_failures_ > 1 || report.ending != Ending::complete)) {
            stored_ = nullptr;
            planner_ = Planner(whole_, options_, Planner::Judged::all_rows);
        } else if (!planner_.must_repeat(report, shortfall)) {
            conclude(report);
            return false;
        }
        begin();
        return true;
    }

private:
    using Ending = detail::reference::Ending;
    using Planner = detail::reference::Planner;
    using Task = detail::reference::Task;
    static constexpr long always_checked_rows = 256;

    static Task with_only_resets(const Problem& problem, const Expr& until, int threads) {
        Task task{.problem = problem, .until = until, .threads = threads};
        task.problem.system.keep_only_resets();
        return task;
    }

    bool lies_inside(const Expr& time) const {
        return direction_ * constant_sign(time - whole_.problem.system.start) > 0 &&
               direction_ * constant_sign(whole_.until - time) > 0;
    }

    bool has_anchor_inside(const StoredReference& stored) const {
        return std::any_of(stored.anchors.begin(), stored.anchors.end(),
                           [&](const auto& anchor) { return lies_inside(anchor.t); });
    }

    void begin() {
        monitor_ = planner_.announce(progress_);
        pass_ = std::make_unique<detail::reference::Pass>(whole_, planner_.widths(), monitor_);
        errors_.emplace(whole_.problem, options_.digits);
        start_ = evaluate(whole_.problem.system.start, time_bits());
        starting_rows_ = 0;
        check_next_ = true;
        cancelled_ = 0;
        assumption_.clear();
        anchors_ahead_.clear();
        if (stored_ == nullptr) return;
        for (auto anchor = stored_->anchors.rbegin(); anchor != stored_->anchors.rend(); ++anchor) {
            if (lies_inside(anchor->t))
                anchors_ahead_.emplace_back(evaluate(anchor->t, time_bits()), &*anchor);
        }
    }

    void move_to_anchor_before(const Mpfr& time) {
        const StoredReference::Anchor* anchor = nullptr;
        while (!anchors_ahead_.empty() &&
               (direction_ > 0 ? anchors_ahead_.back().first < time : anchors_ahead_.back().first > time)) {
            anchor = anchors_ahead_.back().second;
            anchors_ahead_.pop_back();
        }
        if (anchor == nullptr) return;
        cancelled_ = std::max(cancelled_, pass_->report().cancelled);
        if (assumption_.empty()) assumption_ = pass_->report().assumption;
        pass_.reset();
        part_ = whole_;
        part_.problem.system.start = anchor->t;
        part_.problem.system.initial = anchor->state;
        part_.initial_errors = anchor->error;
        const double done = approximate((anchor->t - whole_.problem.system.start) /
                                        (whole_.until - whole_.problem.system.start));
        pass_ = std::make_unique<detail::reference::Pass>(
            part_, planner_.widths(),
            [this, done](double fraction) { monitor_(done + (1 - done) * fraction); });
        check_next_ = true;
    }

    void conclude(const detail::reference::PassReport& report) {
        accuracy_ = errors_->accuracy(planner_.widths());
        accuracy_.proof = planner_.proof_status(report);
        if (planner_.is_blind()) accuracy_.rows = std::min(accuracy_.rows, starting_rows_);
        if (report.ending == Ending::complete && accuracy_.rows == errors_->rows()) return;
        accuracy_.failure = planner_.obstacle().empty()
                                ? detail::reference::breakdown_text(pass_->last_time(), report.cause)
                                : planner_.obstacle();
    }

    Task whole_;
    Task part_;  // from the latest anchor on
    int direction_;
    ReferenceOptions options_;
    const Progress& progress_;
    const StoredReference* stored_;
    int stored_failures_ = 0;
    Planner planner_;
    ScaledAccuracy accuracy_;

    // The pass under way.
    Monitor monitor_;
    std::unique_ptr<detail::reference::Pass> pass_;
    std::optional<detail::reference::RowErrors> errors_;
    std::vector<std::pair<Mpfr, const StoredReference::Anchor*>> anchors_ahead_;  // the next one last
    detail::reference::Point point_;
    Mpfr start_;
    Mpfr step_start_;
    long starting_rows_ = 0;
    long sparse_rows_ = 0;  // the latest rows that each had a step to themselves
    int cancelled_ = 0;
    std::string assumption_;
    bool check_next_ = true;
};

ReferenceStream::ReferenceStream(const Problem& problem, const Expr& until, const ReferenceOptions& options,
                                 const Progress& progress, const StoredReference* stored) {
    const DefaultFloatMode mode;
    passes_ = std::make_unique<Passes>(problem, until, options, progress, stored);
}

ReferenceStream::~ReferenceStream() = default;

int ReferenceStream::time_bits() const { return passes_->time_bits(); }
bool ReferenceStream::sample_at(const Mpfr& time, Sample& sample) {
    const DefaultFloatMode mode;
    return passes_->sample_at(time, sample);
}
bool ReferenceStream::is_in_double() const { return passes_->is_in_double(); }
Mpfr ReferenceStream::error_so_far(int variable) const { return passes_->error_so_far(variable); }
long ReferenceStream::steps() const { return passes_->steps(); }
bool ReferenceStream::must_repeat() {
    const DefaultFloatMode mode;
    return passes_->must_repeat();
}
const ScaledAccuracy& ReferenceStream::accuracy() const { return passes_->accuracy(); }
bool ReferenceStream::used_stored() const { return passes_->used_stored(); }

ReferenceEnd reference_end(const Job& job, const ReferenceOptions& options, const Progress& progress) {
    const DefaultFloatMode mode;
    using namespace detail::reference;
    if (!job.settings.until) throw InputError("run.until: is missing");
    if (job.problem.system.functor) return extrapolated_end(job, options, progress);
    Task task{.problem = job.problem, .until = *job.settings.until, .threads = options.threads};
    std::erase_if(task.problem.system.events, std::mem_fn(&Event::is_observer));
    for (Planner planner(task, options, Planner::Judged::all_rows);;) {
        Pass pass(task, planner.widths(), planner.announce(progress));
        pass.finish();
        RowErrors errors(task.problem, options.digits);
        ReferenceEnd result;
        for (const Point& point : pass.milestones()) {
            result.end = {point.t.value, {}, {}};
            for (const Estimate& estimate : point.state) result.end.state.push_back(estimate.value);
            errors.add(result.end, point);
        }
        const PassReport report = pass.report();
        if (planner.is_singular(report))
            throw IntegrationError("no reference: " + breakdown_text(pass.last_time(), report.cause));
        if (planner.must_repeat(report, errors.shortfall())) continue;
        result.accuracy = errors.accuracy(planner.widths());
        result.accuracy.proof = planner.proof_status(report);
        if (report.ending != Ending::complete || planner.is_blind() || result.accuracy.rows < errors.rows())
            throw IntegrationError("no reference: " + planner.obstacle());
        return result;
    }
}

}  // namespace ulpine
