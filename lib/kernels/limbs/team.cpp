#include "lib/kernels/limbs/team.hpp"

#include <system_error>

namespace ulpine::detail::limbs {
namespace {

// Whether the condition came true within some tens of microseconds.
template <class Condition>
bool spin_until(Condition condition) {
    for (int spin = 0; spin < 2000; ++spin) {
        if (condition()) return true;
        __builtin_ia32_pause();
    }
    return false;
}

}  // namespace

Team::Team(int size) : seats_(size) {
    threads_.reserve(size);
    try {
        for (int share = 1; share < size; ++share) threads_.emplace_back([this, share] { serve(share); });
    } catch (const std::system_error&) {
        return;  // the caller takes the shares of threads that could not start
    }
}

Team::~Team() {
    for (Seat& seat : seats_) {
        seat.state = State::closed;
        seat.state.notify_one();
    }
}

void Team::run(const std::function<void(int)>& job) {
    job_ = &job;
    const auto size = static_cast<int>(seats_.size());
    for (int share = 1; share < size; ++share) {
        seats_[share].state = State::offered;
        seats_[share].state.notify_one();
    }
    job(0);
    for (int share = 1; share < size; ++share) try_share(share);
    for (const Seat& seat : seats_) {
        while (!spin_until([&] { return seat.state == State::idle; })) std::this_thread::yield();
    }
}

void Team::serve(int share) {
    std::atomic<State>& state = seats_[share].state;
    for (State seen = state; seen != State::closed; seen = state) {
        if (seen == State::offered) {
            try_share(share);
        } else if (!spin_until([&] { return state != seen; })) {
            state.wait(seen);
        }
    }
}

void Team::try_share(int share) {
    State expected = State::offered;
    if (!seats_[share].state.compare_exchange_strong(expected, State::taken)) return;
    (*job_)(share);
    seats_[share].state = State::idle;
}

}  // namespace ulpine::detail::limbs
