#include "lib/jobs/detail/dispatcher.hpp"

#include <algorithm>

#include "lib/base/text.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::inline of_jobs {
namespace {

// Results that wait for an earlier job. Beyond this size, no new job starts.
constexpr std::size_t most_early_bytes = 32 << 20;
constexpr long largest_chunk = 512;
constexpr std::chrono::microseconds monitor_interval{20'000};

std::size_t footprint(const JobResult& result) {
    return 2 * sizeof result + result.data.capacity() + result.failure.capacity();
}

}  // namespace

std::string list_digest(const JobList& list) {
    return digest_of(list.name + "\n" + std::to_string(list.count) + "\n" + list.identity);
}

Dispatcher::Dispatcher(const JobList& list, const JobPlacement& placement, int threads, Team* team)
    : list_(list),
      shard_(placement.shard),
      team_(team),
      to_run_(shard_.size(list.count)),
      next_new_(shard_.first_index()),
      next_due_(next_new_),
      crew_(list, threads) {
    if (!placement.state.empty()) open_state(placement);
    unassigned_ = to_run_;
    add_threads(0, threads);
}

void Dispatcher::open_state(const JobPlacement& placement) {
    StateFolder& state = state_.emplace(placement.state, list_.name, list_digest(list_));
    to_run_ -= state.count_in(shard_);
    if (to_run_ == 0) return;
    if (placement.merge_only) {
        long first_missing = next_new_;
        while (state.holds(first_missing)) first_missing += shard_.count;
        throw InputError("--merge: '" + printable(placement.state) + "' lacks " + std::to_string(to_run_) +
                         " of " + std::to_string(shard_.size(list_.count)) + " jobs, the first being job " +
                         std::to_string(first_missing + 1) + "; run their shards, or leave out --merge");
    }
    state.start_log();
}

JobTally Dispatcher::run(const JobSink& deliver, const Monitor& monitor) {
    using Clock = std::chrono::steady_clock;
    Clock::time_point monitored = Clock::now();
    const int ranks = team_ != nullptr ? team_->size() : 1;
    while (true) {
        hand_out();
        const bool more_ready = deliver_some(deliver);
        if (next_due_ >= list_.count && tally_.ranks == ranks) break;
        hand_out();  // delivering may have made room
        const auto patience = team_ != nullptr ? post_interval : monitor_interval;
        for (Chunk& chunk : crew_.finished(more_ready ? std::chrono::microseconds() : patience))
            take_back(std::move(chunk), 0);
        if (team_ != nullptr) read_letters();
        if (monitor && Clock::now() - monitored >= monitor_interval) {
            monitored = Clock::now();
            const double done = static_cast<double>(finished_) + crew_.progress();
            monitor(to_run_ > 0 ? done / static_cast<double>(to_run_) : 1);
        }
    }
    if (state_) state_->sync();
    return tally_;
}

void Dispatcher::add_threads(int rank, int count) {
    idle_.insert(idle_.end(), count, {rank, 1});
    thread_count_ += count;
}

void Dispatcher::hand_out() {
    // Ranks that have not reported yet get their share too, or the first would take a short list alone.
    const long unheard = team_ != nullptr ? (team_->size() - tally_.ranks) * thread_count_ / tally_.ranks : 0;
    while (!idle_.empty()) {
        // Chunks shrink toward the end, so that all threads finish together. Batches stay whole if they can.
        const long takers = std::ssize(idle_) + unheard;
        const long fair_share = (unassigned_ + takers - 1) / takers;
        const long batches =
            std::max(1L, std::min(idle_.front().chunk_size, unassigned_ / (2 * thread_count_)) / list_.batch);
        Chunk chunk{next_jobs(std::min(batches * list_.batch, fair_share))};
        if (chunk.indices.empty()) return;
        const int rank = idle_.front().rank;
        idle_.pop_front();
        rank == 0 ? crew_.assign(std::move(chunk)) : team_->send({rank, Letter::chunk, pack(chunk)});
    }
}

std::vector<long> Dispatcher::next_jobs(long wanted) {
    std::vector<long> indices;
    while (std::ssize(indices) < wanted && !given_back_.empty())
        indices.push_back(given_back_.extract(given_back_.begin()).value());
    if (early_bytes_ < most_early_bytes) {
        for (; std::ssize(indices) < wanted && next_new_ < list_.count; next_new_ += shard_.count) {
            if (!is_stored(next_new_)) indices.push_back(next_new_);
        }
    }
    unassigned_ -= std::ssize(indices);
    return indices;
}

void Dispatcher::take_back(Chunk chunk, int rank) {
    if (state_) state_->append(chunk);
    const long done = std::ssize(chunk.results);
    std::size_t bytes = 0;
    for (long i = 0; i < done; ++i) {
        bytes += footprint(chunk.results[i]);
        early_.emplace(chunk.indices[i], std::move(chunk.results[i]));
    }
    early_bytes_ += bytes;
    given_back_.insert(chunk.indices.begin() + done, chunk.indices.end());
    finished_ += done;
    unassigned_ += std::ssize(chunk.indices) - done;
    const long by_time = done * chunk_duration.count() / (chunk.microseconds + 1);
    const auto by_size = static_cast<long>(done * (most_early_bytes / 32) / (bytes + 1));
    idle_.push_back({rank, std::min({by_time, by_size, 4 * done, largest_chunk})});
}

void Dispatcher::read_letters() {
    while (const std::optional<Letter> letter = team_->receive()) {
        if (letter->kind == Letter::chunk) {
            take_back(unpack(letter->bytes), letter->rank);
            continue;
        }
        const std::string digest = list_digest(list_);
        if (!letter->bytes.starts_with(digest)) {
            throw InputError("MPI rank " + std::to_string(letter->rank) +
                             " has other jobs than rank 0: give all ranks the same command and files");
        }
        add_threads(letter->rank, std::stoi(letter->bytes.substr(digest.size())));
        ++tally_.ranks;
    }
}

// Stops after a few, since idle threads wait meanwhile. True if more may be ready.
bool Dispatcher::deliver_some(const JobSink& deliver) {
    for (int turn = 0; turn < 32; ++turn, next_due_ += shard_.count) {
        JobResult result;
        if (!early_.empty() && early_.begin()->first == next_due_) {
            result = std::move(early_.extract(early_.begin()).mapped());
            early_bytes_ -= footprint(result);
        } else if (next_due_ < list_.count && is_stored(next_due_)) {
            result = state_->read(next_due_);
            ++tally_.restored;
        } else {
            return false;
        }
        ++tally_.delivered;
        if (result.fault != JobFault::none) ++tally_.failed;
        deliver(next_due_, result);
    }
    return true;
}

std::string serve(const JobList& list, int threads, Team& team) {
    Crew crew(list, threads);
    team.send({0, Letter::hello, list_digest(list) + std::to_string(threads)});
    while (true) {
        while (std::optional<Letter> letter = team.receive()) {
            if (letter->kind == Letter::list_done) return std::move(letter->bytes);
            crew.assign(unpack(letter->bytes));
        }
        for (const Chunk& chunk : crew.finished(post_interval)) team.send({0, Letter::chunk, pack(chunk)});
    }
}

}  // namespace ulpine::detail::inline of_jobs
