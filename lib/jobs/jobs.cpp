#include "lib/jobs/jobs.hpp"

#include "lib/jobs/detail/communicator.hpp"
#include "lib/jobs/detail/dispatcher.hpp"
#include "lib/jobs/parallel.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

// `shared` is filled by `deliver` on the lead rank, and then copied to the others.
JobTally run_and_share(const JobList& list, const JobPlacement& placement, const JobSink& deliver,
                       const Monitor& monitor, detail::Chunk& shared) {
    detail::Communicator* world = detail::Communicator::current;
    const int cores = world != nullptr ? world->default_threads() : available_threads();
    const int threads = placement.threads > 0 ? placement.threads : cores;
    if (world == nullptr || !world->claim())
        return detail::dispatch(list, placement, threads, nullptr, deliver, monitor);

    JobTally tally{.ranks = world->size()};
    if (world->is_lead()) {
        tally = detail::dispatch(list, placement, threads, world, deliver, monitor);
        world->broadcast(detail::Message::list_done, pack(shared));
    } else {
        shared = detail::unpack(serve(list, placement.shard, threads, *world));
    }
    world->release();
    return tally;
}

}  // namespace

JobTally run_jobs(const JobList& list, const JobPlacement& placement, const JobSink& deliver,
                  const Monitor& monitor) {
    detail::Chunk nothing;
    return run_and_share(list, placement, deliver, monitor, nothing);
}

std::vector<JobResult> collect_jobs(const JobList& list, const JobPlacement& placement,
                                    const Monitor& monitor) {
    detail::Chunk all;
    run_and_share(
        list, placement, [&](long, const JobResult& result) { all.results.push_back(result); }, monitor, all);
    return std::move(all.results);
}

JobResult attempt_job(const std::function<JobResult()>& job) {
    try {
        return job();
    } catch (const Interrupted&) {
        throw;
    } catch (const OutputError&) {
        throw;
    } catch (const std::bad_alloc&) {
        throw;
    } catch (const InputError& error) {
        return {.fault = JobFault::bad_input, .failure = error.what()};
    } catch (const std::exception& error) {
        return {.fault = JobFault::cannot_go_on, .failure = error.what()};
    }
}

const std::string& require_data(const JobResult& result) {
    if (result.fault == JobFault::bad_input) throw InputError(result.failure);
    if (result.fault == JobFault::cannot_go_on) throw IntegrationError(result.failure);
    return result.data;
}

void run_on_ranks(const std::function<void()>& work) {
    const std::unique_ptr<detail::Communicator> world = detail::start_mpi();
    detail::Communicator::current = world.get();
    if (is_lead_rank()) return work();
    try {
        work();
    } catch (const std::exception& error) {
        world->shutdown_reason = error.what();
    }
}

bool is_lead_rank() {
    const detail::Communicator* world = detail::Communicator::current;
    return world == nullptr || world->is_lead();
}

}  // namespace ulpine
