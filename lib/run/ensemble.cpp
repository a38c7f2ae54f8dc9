#include "lib/run/ensemble.hpp"

#include <algorithm>
#include <limits>

#include "lib/run/detail/batched_integration.hpp"
#include "lib/run/detail/common_equations.hpp"
#include "lib/run/detail/timers.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

// Keeps the lanes of a batch loop filled with the next members, for as long as it can carry them.
class LaneScheduler {
public:
    LaneScheduler(const MemberStream& stream, const Monitor& monitor)
        : stream_(stream),
          monitor_(monitor),
          most_lanes_(std::clamp<std::size_t>(stream.lanes, 1, BatchLoop::most_lanes)) {
        if (monitor) hooks_.monitor = [this](double fraction) { report(fraction); };
    }

    void run() {
        for (fill_lanes(); !lanes_.empty(); fill_lanes()) {
            if (lanes_.size() > 1) {
                run_batches();
            } else {
                run_alone(*lanes_[0]);
            }
            collect_ended();
        }
    }

private:
    using Run = std::unique_ptr<detail::BatchedIntegration>;

    struct Lane {
        EnsembleMember member;
        Run integration;
        std::vector<Sample> rows{};
        std::optional<Mpfr> next_row{};

        void find_next_row() {
            next_row.reset();
            if (std::ssize(rows) < member.times.size())
                next_row = member.times.rounded_to(std::ssize(rows), member.settings.row_bits());
        }

        void take_row() {
            if (integration->sample_at(next_row.value(), rows.emplace_back())) return find_next_row();
            rows.pop_back();
            next_row.reset();
        }

        bool is_running() const { return integration->outcome() == Outcome::running; }
    };

    Run start(const EnsembleMember& member) try {
        if (member.has_common_equations && member.problem.invariants.empty() && !spares_.empty()) {
            Run spare = std::move(spares_.back());
            spares_.pop_back();
            if (spare->restart(member.problem.system.initial, member.settings.until.value())) return spare;
        }
        if (member.has_common_equations && !lanes_.empty() && lanes_[0]->member.has_common_equations) {
            if (Run sibling = lanes_[0]->integration->start_sibling(member.problem, member.settings))
                return sibling;
        }
        return Run(&dynamic_cast<detail::BatchedIntegration&>(
            *start_integration(member.problem, member.settings, hooks_).release()));
    } catch (const InputError& error) {
        if (member.place.empty()) throw;
        throw InputError(member.place + ": " + error.what());
    }

    bool fits(const Run& other) const {
        if (lanes_.empty()) return true;
        BatchLoop* const first = lanes_[0]->integration->batch_loop();
        return first != nullptr && other->batch_loop() != nullptr &&
               first->can_share_lanes(*other->batch_loop());
    }

    std::size_t lane_count() const {
        return std::min(most_lanes_, lanes_[0]->integration->batch_loop()->lane_count());
    }

    void fill_lanes() {
        // A member that cannot share does not make the next one take up its memory early.
        while (lanes_.empty() || (fits(lanes_[0]->integration) && lanes_.size() < lane_count())) {
            if (!waiting_) {
                std::optional<EnsembleMember> member = stream_.next();
                if (!member) return;
                Run integration = start(*member);
                waiting_ = std::make_unique<Lane>(Lane{std::move(*member), std::move(integration)});
                waiting_->find_next_row();
            }
            if (!fits(waiting_->integration)) return;
            lanes_.push_back(std::exchange(waiting_, nullptr));
        }
    }

    // A run that has ended lends its batch loop, whose lanes are set up, for as long as that fits.
    BatchLoop& shared_loop() {
        if (retired_ && !fits(retired_)) retired_.reset();
        return *(retired_ ? retired_ : lanes_[0]->integration)->batch_loop();
    }

    static void run_alone(Lane& lane) {
        while (lane.next_row) lane.take_row();
        lane.integration->advance(std::numeric_limits<long>::max());
    }

    // Takes the rows and the steps that come before the next batch. False if the run ends first.
    static bool begin_batch(Lane& lane, Batch& batch) {
        while (lane.is_running()) {
            if (lane.integration->begin_batch(batch, lane.next_row ? &*lane.next_row : nullptr)) return true;
            if (lane.next_row && lane.integration->next_step_holds(*lane.next_row)) {
                lane.take_row();
            } else {
                lane.integration->advance(1);
            }
        }
        return false;
    }

    void run_batches() {
        std::array<Batch, BatchLoop::most_lanes> batches;
        for (std::size_t i = 0; i < lanes_.size(); ++i) {
            if (!begin_batch(*lanes_[i], batches[i])) return;
        }
        double seconds = 0;
        {
            const detail::Stopwatch watch(seconds);
            shared_loop().run(std::span(batches).first(lanes_.size()));
        }
        const auto is_moved = [](const Batch& batch) { return batch.steps > 0 || batch.declined; };
        const auto moved = static_cast<double>(std::max(std::ranges::count_if(batches, is_moved), 1L));
        for (std::size_t i = 0; i < lanes_.size(); ++i) {
            if (is_moved(batches[i])) lanes_[i]->integration->end_batch(batches[i], seconds / moved);
        }
    }

    void collect_ended() {
        for (const std::unique_ptr<Lane>& lane : lanes_) {
            if (lane->is_running()) continue;
            while (lane->next_row) lane->take_row();
            RunResult result = lane->integration->result();
            result.samples = std::move(lane->rows);
            stream_.on_result(lane->member, std::move(result));
            if (!retired_ && lanes_.size() > 1 && lane == lanes_[0]) {
                retired_ = std::move(lane->integration);
            } else if (lane->member.has_common_equations && lane->member.problem.invariants.empty()) {
                spares_.push_back(std::move(lane->integration));
            }
            lane->integration = nullptr;
            ++ended_;
            // A short run ends before it ever calls its own monitor.
            if (monitor_ && timer_.due()) report(0);
        }
        std::erase_if(lanes_, [](const std::unique_ptr<Lane>& lane) { return !lane->integration; });
    }

    // One member's progress stands for that of all.
    void report(double fraction) {
        const double done = static_cast<double>(ended_) + fraction * static_cast<double>(lanes_.size());
        reported_ = std::clamp(done / static_cast<double>(stream_.expected), reported_, 1.0);
        monitor_(reported_);
    }

    const MemberStream& stream_;
    const Monitor& monitor_;
    std::size_t most_lanes_;
    IntegrationHooks hooks_;
    std::vector<std::unique_ptr<Lane>> lanes_;
    std::unique_ptr<Lane> waiting_;
    Run retired_;
    std::vector<Run> spares_;  // with the common equations
    long ended_ = 0;
    double reported_ = 0;
    detail::MonitorTimer timer_;
};

}  // namespace

void run_members(const MemberStream& stream, const Monitor& monitor) { LaneScheduler(stream, monitor).run(); }

std::vector<RunResult> run_together(std::span<const Job> jobs, const Monitor& monitor) {
    std::vector<RunResult> results(jobs.size());
    const bool may_be_common = jobs.size() > 1 && detail::starts_regularly_anywhere(jobs[0].problem.system);
    long started = 0;
    const auto next = [&]() -> std::optional<EnsembleMember> {
        if (started == std::ssize(jobs)) return std::nullopt;
        const Job& job = jobs[started];
        const bool is_common = may_be_common && detail::has_same_equations(job, jobs[0]);
        return EnsembleMember{started++, job.problem, job.settings, {}, is_common};
    };
    const auto keep = [&](const EnsembleMember& member, RunResult result) {
        results[member.index] = std::move(result);
    };
    run_members({next, keep, std::ssize(jobs)}, monitor);
    return results;
}

}  // namespace ulpine
