#include "lib/kernels/limbs/fork_join_pool.hpp"

#include <system_error>

#include "precision/processor.hpp"

namespace ulpine::detail::limbs {
namespace {

// Whether the condition came true within some tens of microseconds.
template <class Condition>
bool spin_until(Condition condition) {
    for (int spin = 0; spin < 2000; ++spin) {
        if (condition()) return true;
#if ULPINE_X86
        __builtin_ia32_pause();
#else
        std::this_thread::yield();
#endif
    }
    return false;
}

}  // namespace

ForkJoinPool::ForkJoinPool(int size) : slots_(size) {
    threads_.reserve(size);
    try {
        for (int share = 1; share < size; ++share) threads_.emplace_back([this, share] { work(share); });
    } catch (const std::system_error&) {
        return;  // the caller takes the shares of threads that could not start
    }
}

ForkJoinPool::~ForkJoinPool() {
    for (Slot& slot : slots_) {
        slot.state = State::closed;
        slot.state.notify_one();
    }
}

void ForkJoinPool::run(const std::function<void(int)>& job) {
    job_ = &job;
    const auto size = static_cast<int>(slots_.size());
    for (int share = 1; share < size; ++share) {
        slots_[share].state = State::offered;
        slots_[share].state.notify_one();
    }
    job(0);
    for (int share = 1; share < size; ++share) try_share(share);
    for (const Slot& slot : slots_) {
        while (!spin_until([&] { return slot.state == State::idle; })) std::this_thread::yield();
    }
}

void ForkJoinPool::work(int share) {
    std::atomic<State>& state = slots_[share].state;
    for (State seen = state; seen != State::closed; seen = state) {
        if (seen == State::offered) {
            try_share(share);
        } else if (!spin_until([&] { return state != seen; })) {
            state.wait(seen);
        }
    }
}

void ForkJoinPool::try_share(int share) {
    State expected = State::offered;
    if (!slots_[share].state.compare_exchange_strong(expected, State::taken)) return;
    (*job_)(share);
    slots_[share].state = State::idle;
}

}  // namespace ulpine::detail::limbs
