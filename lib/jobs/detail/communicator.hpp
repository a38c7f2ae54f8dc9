#pragma once

#include <sched.h>

#include <array>
#include <atomic>
#include <chrono>
#include <memory>
#include <optional>
#include <span>
#include <string>

namespace ulpine::detail::inline of_jobs {

// MPI's own waiting spins, which would take a core from the jobs, so a rank sleeps between polls.
inline constexpr std::chrono::microseconds poll_interval{500};

struct Message {
    enum Kind { ready, chunk, list_done, shutdown };
    int rank;  // of the other side
    Kind kind;
    std::string bytes{};
};

// Where a rank may run.
struct RankPlace {
    std::array<char, 256> host;
    cpu_set_t cores;
};

// Each core is shared equally by the ranks that may run on it. At least 1.
int share_of_cores(std::span<const RankPlace> ranks, int rank);

// The ranks of this launch, and the messages between them, which arrive in the order sent. For one thread.
class Communicator {
public:
    virtual ~Communicator() = default;

    // Null outside run_on_ranks().
    static inline Communicator* current = nullptr;

    bool is_lead() const { return rank_ == 0; }
    int size() const { return size_; }
    int default_threads() const { return own_cores_; }

    // Only the outermost list gets the ranks. One that ends in an error does not release them.
    bool claim() { return !claimed_.exchange(true); }
    void release() { claimed_ = false; }

    // None of these waits for the other side.
    virtual void send(Message message) = 0;
    void broadcast(Message::Kind kind, const std::string& bytes = {});
    // Once the other side has shut down, it throws: InputError on the lead rank, Interrupted on the others.
    std::optional<Message> receive();

    // What the lead rank reports if this one shuts down before it.
    std::string shutdown_reason = "it has fewer jobs than rank 0";

protected:
    virtual std::optional<Message> poll() = 0;
    // However a study ends, the lead rank and each of the others exchange a shutdown message.
    void shut_down();

    int rank_ = 0;
    int size_ = 1;
    int own_cores_ = 1;

private:
    std::atomic<bool> claimed_ = false;
    int shutdowns_received_ = 0;
};

// Null unless a launcher started several ranks. Throws InputError if it did and MPI cannot be used.
std::unique_ptr<Communicator> start_mpi();

}  // namespace ulpine::detail::inline of_jobs
