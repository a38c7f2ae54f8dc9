#include "lib/jobs/detail/dispatcher.hpp"

#include <algorithm>
#include <set>

#include "lib/base/text.hpp"
#include "lib/jobs/detail/state_folder.hpp"
#include "lib/jobs/detail/worker_pool.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::inline of_jobs {
namespace {

// Results that wait for an earlier job. Beyond this size, no new job starts.
constexpr std::size_t most_early_bytes = 32 << 20;
constexpr long largest_chunk = 512;

std::size_t footprint(const JobResult& result) {
    return 2 * sizeof result + result.data.capacity() + result.failure.capacity();
}

// What ranks and state folders must agree on.
std::string list_digest(const JobList& list) {
    return digest_of(list.name + "\n" + std::to_string(list.count) + "\n" + list.identity);
}

// Rank 0 hands out the jobs of its own shard, so no other would be done.
std::string agreement_of(const JobList& list, const Shard& shard) {
    return digest_of(list_digest(list) + " " + std::to_string(shard.first_index()) + "/" +
                     std::to_string(shard.count));
}

class Dispatcher {
public:
    Dispatcher(const JobList& list, const JobPlacement& placement, int threads, Communicator* world)
        : list_(list),
          shard_(placement.shard),
          world_(world),
          to_run_(shard_.size(list.count)),
          next_new_(shard_.first_index()),
          next_due_(next_new_),
          pool_(threads, std::bind_front(run_chunk, std::cref(list))) {
        if (!placement.state.empty()) open_state(placement);
        unassigned_ = to_run_;
        add_threads(0, threads);
    }

    JobTally run(const JobSink& deliver, const Monitor& monitor) {
        using Clock = std::chrono::steady_clock;
        Clock::time_point monitored = Clock::now();
        const int ranks = world_ != nullptr ? world_->size() : 1;
        while (true) {
            hand_out();
            const bool more_ready = deliver_some(deliver);
            if (next_due_ >= list_.count && tally_.ranks == ranks) break;
            hand_out();  // delivering may have made room
            const auto timeout = world_ != nullptr ? poll_interval : monitor_interval;
            for (Chunk& chunk : pool_.finished(more_ready ? std::chrono::microseconds() : timeout))
                take_back(std::move(chunk), 0);
            if (world_ != nullptr) read_messages();
            if (monitor && Clock::now() - monitored >= monitor_interval) {
                monitored = Clock::now();
                const double done = static_cast<double>(finished_) + pool_.progress();
                monitor(to_run_ > 0 ? done / static_cast<double>(to_run_) : 1);
            }
        }
        if (state_) state_->sync();
        return tally_;
    }

private:
    struct IdleThread {
        int rank;
        long chunk_size;
    };

    void open_state(const JobPlacement& placement) {
        StateFolder& state = state_.emplace(placement.state, list_.name, list_digest(list_));
        to_run_ -= state.count_in(shard_);
        if (to_run_ == 0) return;
        if (placement.merge_only) {
            long first_missing = next_new_;
            while (state.holds(first_missing)) first_missing += shard_.count;
            throw InputError("--merge: '" + printable(placement.state) + "' lacks " +
                             std::to_string(to_run_) + " of " + std::to_string(shard_.size(list_.count)) +
                             " jobs, the first being job " + std::to_string(first_missing + 1) +
                             "; run their shards, or leave out --merge");
        }
        state.start_log();
    }

    bool is_stored(long index) const { return state_ && state_->holds(index); }

    void add_threads(int rank, int count) {
        idle_.insert(idle_.end(), count, {rank, 1});
        thread_count_ += count;
    }

    void hand_out() {
        // Ranks that have not reported yet get their share too, or the first would take a short list alone.
        const long unready =
            world_ != nullptr ? (world_->size() - tally_.ranks) * thread_count_ / tally_.ranks : 0;
        while (!idle_.empty()) {
            // Chunks shrink toward the end, so that threads finish together. Batches stay whole if they can.
            const long takers = std::ssize(idle_) + unready;
            const long fair_share = (unassigned_ + takers - 1) / takers;
            const long batches = std::max(
                1L, std::min(idle_.front().chunk_size, unassigned_ / (2 * thread_count_)) / list_.batch);
            Chunk chunk{next_jobs(std::min(batches * list_.batch, fair_share))};
            if (chunk.indices.empty()) return;
            const int rank = idle_.front().rank;
            idle_.pop_front();
            rank == 0 ? pool_.submit(std::move(chunk)) : world_->send({rank, Message::chunk, pack(chunk)});
        }
    }

    std::vector<long> next_jobs(long wanted) {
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

    void take_back(Chunk chunk, int rank) {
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

    void read_messages() {
        while (const std::optional<Message> message = world_->receive()) {
            if (message->kind == Message::chunk) {
                take_back(unpack(message->bytes), message->rank);
                continue;
            }
            const std::string digest = agreement_of(list_, shard_);
            if (!message->bytes.starts_with(digest)) {
                throw InputError(
                    "MPI rank " + std::to_string(message->rank) +
                    " has other jobs than rank 0: give all ranks the same command, --shard and files");
            }
            add_threads(message->rank, std::stoi(message->bytes.substr(digest.size())));
            ++tally_.ranks;
        }
    }

    // Stops after a few, since idle threads wait meanwhile. True if more may be ready.
    bool deliver_some(const JobSink& deliver) {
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

    const JobList& list_;
    Shard shard_;
    Communicator* world_;
    std::optional<StateFolder> state_;

    long to_run_;
    long unassigned_;
    long finished_ = 0;
    long next_new_;
    long next_due_;
    std::set<long> given_back_;
    std::map<long, JobResult> early_;
    std::size_t early_bytes_ = 0;

    std::deque<IdleThread> idle_;
    long thread_count_ = 0;
    JobTally tally_;
    WorkerPool<Chunk> pool_;
};

}  // namespace

JobTally dispatch(const JobList& list, const JobPlacement& placement, int threads, Communicator* world,
                  const JobSink& deliver, const Monitor& monitor) {
    return Dispatcher(list, placement, threads, world).run(deliver, monitor);
}

std::string serve(const JobList& list, const Shard& shard, int threads, Communicator& world) {
    WorkerPool<Chunk> pool(threads, std::bind_front(run_chunk, std::cref(list)));
    world.send({0, Message::ready, agreement_of(list, shard) + std::to_string(threads)});
    while (true) {
        while (std::optional<Message> message = world.receive()) {
            if (message->kind == Message::list_done) return std::move(message->bytes);
            pool.submit(unpack(message->bytes));
        }
        for (const Chunk& chunk : pool.finished(poll_interval)) world.send({0, Message::chunk, pack(chunk)});
    }
}

}  // namespace ulpine::detail::inline of_jobs
