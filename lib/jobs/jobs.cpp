#include "lib/jobs/jobs.hpp"

#include <cstdint>

#include "lib/base/text.hpp"
#include "lib/jobs/detail/dispatcher.hpp"
#include "lib/jobs/parallel.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

// `shared` is filled by `deliver` on the lead rank, and then copied to the others.
JobTally run_and_share(const JobList& list, const JobPlacement& placement, const JobSink& deliver,
                       const Monitor& monitor, detail::Chunk& shared) {
    detail::Team* team = detail::Team::current();
    const int cores = team != nullptr ? team->default_threads() : available_threads();
    const int threads = placement.threads > 0 ? placement.threads : cores;
    if (team == nullptr || !team->claim())
        return detail::Dispatcher(list, placement, threads, nullptr).run(deliver, monitor);

    JobTally tally{.ranks = team->size()};
    if (team->leads()) {
        tally = detail::Dispatcher(list, placement, threads, team).run(deliver, monitor);
        team->send_to_others(detail::Letter::list_done, pack(shared));
    } else {
        shared = detail::unpack(serve(list, threads, *team));
    }
    team->give_back();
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

}  // namespace ulpine
