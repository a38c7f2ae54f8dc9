#include "lib/run/ensemble.hpp"

#include <algorithm>
#include <limits>

#include "lib/run/detail/batched_integration.hpp"
#include "lib/run/detail/timers.hpp"

namespace ulpine {
namespace {

// Keeps the lanes of a batch loop filled with the next jobs, for as long as it can carry them.
class LaneScheduler {
public:
    LaneScheduler(std::span<const Job> jobs, const Monitor& monitor)
        : jobs_(jobs), monitor_(monitor), results_(jobs.size()) {
        if (monitor) hooks_.monitor = [this](double fraction) { report(fraction); };
    }

    std::vector<RunResult> run() {
        for (start_jobs(); !members_.empty(); start_jobs()) {
            if (members_.size() == 1) {
                members_[0].integration->advance(std::numeric_limits<long>::max());
            } else {
                run_batches();
            }
            collect_ended();
        }
        return std::move(results_);
    }

private:
    struct Member {
        std::size_t job = 0;
        std::unique_ptr<Integration> integration;
        detail::BatchedIntegration* batched = nullptr;
    };

    bool fits(const Member& member) const {
        if (members_.empty()) return true;
        BatchLoop* const first = members_[0].batched->batch_loop();
        const BatchLoop* const other = member.batched->batch_loop();
        return first != nullptr && other != nullptr && first->can_share_lanes(*other);
    }

    void start_jobs() {
        // A job that cannot share does not make the next one take up its memory early.
        while (members_.size() < BatchLoop::most_lanes && (members_.empty() || fits(members_[0]))) {
            if (!waiting_.integration) {
                if (next_job_ == jobs_.size()) return;
                const Job& job = jobs_[next_job_];
                waiting_ = {next_job_++, start_integration(job.problem, job.settings, hooks_)};
                waiting_.batched = &dynamic_cast<detail::BatchedIntegration&>(*waiting_.integration);
            }
            if (!fits(waiting_)) return;
            members_.push_back(std::exchange(waiting_, {}));
        }
    }

    // A job that has ended lends its batch loop, whose lanes are set up, for as long as that fits.
    BatchLoop& shared_loop() {
        if (retired_.integration && !fits(retired_)) retired_ = {};
        return *(retired_.integration ? retired_ : members_[0]).batched->batch_loop();
    }

    void run_batches() {
        std::array<Batch, BatchLoop::most_lanes> batches;
        for (std::size_t lane = 0; lane < members_.size(); ++lane) {
            while (!members_[lane].batched->begin_batch(batches[lane])) {
                if (!members_[lane].integration->advance(1)) return;
            }
        }
        double seconds = 0;
        {
            const detail::Stopwatch watch(seconds);
            shared_loop().run(std::span(batches).first(members_.size()));
        }
        const auto is_moved = [](const Batch& batch) { return batch.steps > 0 || batch.declined; };
        const auto moved = static_cast<double>(std::max(std::ranges::count_if(batches, is_moved), 1L));
        for (std::size_t lane = 0; lane < members_.size(); ++lane)
            members_[lane].batched->end_batch(batches[lane], is_moved(batches[lane]) ? seconds / moved : 0);
    }

    void collect_ended() {
        const auto has_ended = [](const Member& member) {
            return member.integration->outcome() != Outcome::running;
        };
        for (const Member& member : members_) {
            if (!has_ended(member)) continue;
            results_[member.job] = member.integration->result();
            ++ended_;
            // A short job ends before it ever calls its own monitor.
            if (monitor_ && timer_.due()) report(0);
        }
        if (!retired_.integration && members_.size() > 1 && has_ended(members_[0])) {
            retired_ = std::move(members_[0]);
            members_.erase(members_.begin());
        }
        std::erase_if(members_, has_ended);
    }

    // One member's progress stands for that of all.
    void report(double fraction) {
        const double done = static_cast<double>(ended_) + fraction * static_cast<double>(members_.size());
        reported_ = std::clamp(done / static_cast<double>(jobs_.size()), reported_, 1.0);
        monitor_(reported_);
    }

    std::span<const Job> jobs_;
    const Monitor& monitor_;
    IntegrationHooks hooks_;
    std::vector<RunResult> results_;
    std::vector<Member> members_;
    Member waiting_;
    Member retired_;
    std::size_t next_job_ = 0;
    std::size_t ended_ = 0;
    double reported_ = 0;
    detail::MonitorTimer timer_;
};

}  // namespace

std::vector<RunResult> run_together(std::span<const Job> jobs, const Monitor& monitor) {
    return LaneScheduler(jobs, monitor).run();
}

}  // namespace ulpine
