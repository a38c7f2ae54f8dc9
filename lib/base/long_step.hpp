#pragma once

#include <functional>
#include <utility>

namespace ulpine {

// One step at thousands of bits, or the retries of one, may outlast a user's patience. Its loops call poll(),
// which reaches the innermost of these on the thread. The hook may throw Interrupted.
class LongStepHook {
public:
    // An empty hook leaves the outer one in place. The hook must outlive this.
    explicit LongStepHook(const std::function<void()>& hook) : outer_(current) {
        if (hook) current = &hook;
    }
    ~LongStepHook() { current = outer_; }
    LongStepHook(const LongStepHook&) = delete;
    LongStepHook& operator=(const LongStepHook&) = delete;

    static void poll() {
        if (current == nullptr) return;
        const LongStepHook suspended;  // the hook may do work that polls
        (*suspended.outer_)();
    }

private:
    LongStepHook() : outer_(std::exchange(current, nullptr)) {}

    static inline thread_local const std::function<void()>* current = nullptr;
    const std::function<void()>* outer_;
};

}  // namespace ulpine
