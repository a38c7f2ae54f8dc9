#pragma once

#include <atomic>
#include <functional>
#include <thread>
#include <vector>

namespace ulpine::detail::limbs {

// Threads for jobs of some microseconds, which is too short to sleep between.
class ForkJoinPool {
public:
    // The caller is one of the `size` threads.
    explicit ForkJoinPool(int size);
    ~ForkJoinPool();
    ForkJoinPool(const ForkJoinPool&) = delete;
    ForkJoinPool& operator=(const ForkJoinPool&) = delete;

    // Calls job(share) for each share below the size. The caller takes those whose thread is late, so a busy
    // machine costs little. The job must not throw.
    void run(const std::function<void(int share)>& job);

private:
    enum class State { idle, offered, taken, closed };
    struct alignas(64) Slot {
        std::atomic<State> state = State::idle;
    };

    void work(int share);
    void try_share(int share);

    const std::function<void(int)>* job_ = nullptr;
    std::vector<Slot> slots_;
    std::vector<std::jthread> threads_;
};

}  // namespace ulpine::detail::limbs
