#include "lib/jobs/detail/chunk.hpp"

#include <algorithm>

#include "lib/base/archive.hpp"

namespace ulpine::detail::inline of_jobs {
namespace {

void transfer_chunk(Archive& archive, Chunk& chunk) {
    archive.resize(chunk.indices);
    archive.resize(chunk.results);
    archive(chunk.indices, chunk.microseconds);
    for (JobResult& result : chunk.results) archive(result.data, result.fault, result.failure);
}

}  // namespace

void run_chunk(const JobList& list, Chunk& chunk, const Monitor& monitor) {
    using Clock = std::chrono::steady_clock;
    const Clock::time_point start = Clock::now();
    std::span<const long> batch;
    const Monitor of_batch = [&](double fraction) {
        monitor(static_cast<double>(chunk.results.size()) + fraction * static_cast<double>(batch.size()));
    };
    do {
        batch = std::span(chunk.indices).subspan(chunk.results.size());
        batch = batch.first(std::min<std::size_t>(batch.size(), list.run_batch ? list.batch : 1));
        of_batch(0);
        if (list.run_batch) {
            std::ranges::move(list.run_batch(batch, of_batch), std::back_inserter(chunk.results));
        } else {
            chunk.results.push_back(attempt_job([&] { return JobResult{list.run(batch[0], of_batch)}; }));
        }
    } while (chunk.results.size() < chunk.indices.size() && Clock::now() - start < 4 * chunk_duration);
    chunk.microseconds = std::chrono::duration_cast<std::chrono::microseconds>(Clock::now() - start).count();
}

std::string pack(Chunk chunk) {
    Archive archive;
    transfer_chunk(archive, chunk);
    return archive.text();
}

Chunk unpack(std::string bytes) {
    Archive archive(std::move(bytes));
    Chunk chunk;
    transfer_chunk(archive, chunk);
    return chunk;
}

}  // namespace ulpine::detail::inline of_jobs
