#include "studies/run/detail/recorder.hpp"

#include <limits>

#include "lib/jobs/parallel.hpp"
#include "lib/kernels/limbs/step_threads.hpp"
#include "lib/report/text_table.hpp"
#include "precision/errors.hpp"
#include "studies/common/flags.hpp"

namespace ulpine::detail::inline of_run_study {

Recorder::Recorder(const Request& request, const Job& job, const OutputUnits& units, RecordingPlan plan)
    : request_(request), units_(units), plan_(std::move(plan)) {
    if (request.options.has(flags::checkpoint.name) || request.options.has(flags::checkpoint_every.name))
        checkpoint_ = Checkpoint::from_options(request.options, "run", identity(job));
    Monitor monitor = request.progress.monitor;
    if (checkpoint_) {
        log_.emplace(checkpoint_->path());
        monitor = checkpoint_->saving(monitor, [this] { return saved(); });
    }
    const StepThreads threads(request.threads > 0 ? request.threads : available_threads());
    integration_ = start_integration(job.problem, job.settings, {.monitor = monitor});
    if (plan_.with_trace) trace_.emplace(job, units);
    if (!checkpoint_ || !checkpoint_->stored()) return;
    Archive archive(*checkpoint_->stored());
    transfer(archive);
    archive.expect_end();
    request.progress.note("going on from t = " + to_decimal(integration_->present().t) + ", saved in '" +
                          printable(checkpoint_->path()) + "'");
}

Identity Recorder::identity(const Job& job) const {
    Identity identity = identity_of(job);
    std::string rows = std::to_string(plan_.times.size());
    if (request_.options.has(flags::at.name)) {
        std::vector<Expr> times(plan_.times.size());
        for (long row = 0; row < plan_.times.size(); ++row) times[row] = plan_.times.exact(row);
        rows += " at " + digest_of(times);
    }
    identity.emplace_back("rows", rows);
    identity.emplace_back("--invariants", plan_.with_invariants ? "yes" : "no");
    identity.emplace_back("--report", plan_.with_trace ? "yes" : "no");
    // The normalised equations do not fix the units.
    const std::vector<Expr> factors{units_.time_factor(), units_.factor(0)};
    identity.emplace_back("--units", units_.si() ? "si " + digest_of(factors) : "normalised");
    return identity;
}

void Recorder::transfer(Archive& archive) {
    std::string state = archive.reading() ? "" : integration_->save();
    archive(complete_, rows_done_, state);
    if (archive.reading()) integration_->restore(state);
    if (log_) log_->transfer(archive);
    if (trace_) trace_->transfer(archive);
}

std::string Recorder::saved() {
    Archive archive;
    transfer(archive);
    return archive.text();
}

RunResult Recorder::run(const RowSink& sink) {
    if (log_) log_->replay(sink);
    bool interrupted = false;
    try {
        if (!complete_) integrate(sink);
    } catch (const Interrupted&) {
        interrupted = true;
    }
    if (trace_) trace_->add(integration_->present(true));
    RunResult result = integration_->result();
    if (interrupted) result.outcome = Outcome::interrupted;
    return result;
}

void Recorder::integrate(const RowSink& sink) {
    Sample sample = integration_->present();
    const int bits = bits_of(sample.t);
    for (; rows_done_ < plan_.times.size(); ++rows_done_) {
        const Mpfr time = plan_.times.rounded_to(rows_done_, bits);
        if (trace_) trace_->follow(*integration_, &time);
        if (!integration_->sample_at(time, sample, plan_.with_invariants)) break;
        emit(sample, sink);
    }
    if (trace_) trace_->follow(*integration_, nullptr);
    integration_->advance(std::numeric_limits<long>::max());
    if (integration_->outcome() == Outcome::stopped && plan_.times.size() > 0) {
        sample = integration_->present(plan_.with_invariants);
        emit(sample, sink);
    }
    complete_ = true;
    if (checkpoint_) checkpoint_->save(saved());
}

void Recorder::emit(Sample& sample, const RowSink& sink) {
    units_.convert(sample.t, sample.state);
    std::vector<std::string> cells{to_decimal(sample.t)};
    for (const Mpfr& value : sample.state) cells.push_back(to_decimal(value));
    for (const Mpfr& value : sample.invariant_errors) cells.push_back(to_decimal(value));
    if (log_) log_->add(cells);
    sink(cells);
}

}  // namespace ulpine::detail::inline of_run_study
