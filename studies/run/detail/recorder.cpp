#include "studies/run/detail/recorder.hpp"

#include <algorithm>
#include <utility>

#include "lib/base/text.hpp"
#include "lib/jobs/parallel.hpp"
#include "lib/kernels/limbs/step_threads.hpp"
#include "lib/run/run.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::inline of_run_study {

Recorder::Recorder(const Job& job, const OutputUnits& units, const RecordingPlan& plan,
                   std::optional<Checkpoint> checkpoint, const Progress& progress)
    : units_(units), plan_(plan), checkpoint_(std::move(checkpoint)) {
    Monitor monitor = progress.monitor;
    if (checkpoint_) {
        log_.emplace(checkpoint_->path());
        monitor = checkpoint_->saving(monitor, [this] { return saved(); });
    }
    const StepThreads threads(plan.threads > 0 ? plan.threads : available_threads());
    integration_ = start_integration(
        job.problem, job.settings,
        {.monitor = monitor, .on_warning = [&progress](const std::string& text) { progress.note(text); }});
    if (plan_.with_trace) trace_.emplace(job, units);
    if (!checkpoint_ || !checkpoint_->stored()) return;
    Archive archive(*checkpoint_->stored());
    transfer(archive);
    archive.expect_end();
    progress.note("going on from t = " + to_decimal(integration_->present().t) + ", saved in '" +
                  printable(checkpoint_->path()) + "'");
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

RunResult Recorder::run(TableWriter* table, Json* rows) {
    if (log_) {
        log_->replay([&](std::span<const std::string> cells) {
            if (table != nullptr) table->add_row(cells);
            if (rows == nullptr) return;
            for (const std::string& cell : cells) append_number(*rows, json_decimal(cell));
        });
    }
    const RunOptions options{plan_.times, plan_.with_invariants, [&](const Sample& sample) {
                                 write(sample, table, rows, true);
                                 ++rows_done_;
                                 follow_trace();
                             }};
    RunResult result;
    try {
        follow_trace();
        result = complete_ ? integration_->result() : ulpine::run(*integration_, options, rows_done_);
    } catch (const Interrupted&) {
        result = integration_->result();
        result.outcome = Outcome::interrupted;
    }
    if (result.outcome != Outcome::interrupted && !std::exchange(complete_, true) && checkpoint_)
        checkpoint_->save(saved());
    if (trace_) trace_->add(integration_->present(true));
    return result;
}

// Up to the next row, or to the end.
void Recorder::follow_trace() {
    if (!trace_ || complete_) return;
    if (rows_done_ >= plan_.times.size()) return trace_->follow(*integration_, nullptr);
    const Mpfr time = plan_.times.rounded_to(rows_done_, bits_of(integration_->present().t));
    trace_->follow(*integration_, &time);
}

void Recorder::write(Sample sample, TableWriter* table, Json* rows, bool is_logged) {
    units_.convert(sample.t, sample.state);
    std::vector<std::string> cells;
    const auto add = [&](const Mpfr& value) {
        if (rows != nullptr) append_number(*rows, json_number(value));
        if (table != nullptr || log_) cells.push_back(to_decimal(value));
    };
    add(sample.t);
    std::ranges::for_each(sample.state, add);
    std::ranges::for_each(sample.invariant_errors, add);
    if (log_ && is_logged) log_->add(cells);
    if (table != nullptr) table->add_row(cells);
}

}  // namespace ulpine::detail::inline of_run_study
