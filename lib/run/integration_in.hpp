#pragma once

// An Integration in a scalar type named at compile time. The built-in types are compiled into the library
// and reached through start_integration(); include this header for a type of your own.

#include "lib/integrate/driver.hpp"
#include "lib/integrate/methods/table.hpp"
#include "lib/run/detail/batched_integration.hpp"
#include "lib/run/detail/invariant_tracker.hpp"
#include "lib/run/detail/timers.hpp"
#include "precision/emulated.hpp"
#include "precision/float_mode.hpp"

namespace ulpine {
namespace detail::inline of_run {

// Throws InputError for a problem or settings that no scenario could have produced.
void check_request(const Problem& problem, const RunSettings& settings, bool is_emulated_type);

Chart chart_for(const Problem& problem, const RunSettings& settings, int bits);

template <class T>
class IntegrationIn final : public BatchedIntegration {
public:
    IntegrationIn(const Problem& problem, const RunSettings& settings, IntegrationHooks hooks,
                  std::unique_ptr<Emulation> emulation, const IntegrationIn* sibling = nullptr)
        : emulation_(std::move(emulation)),
          bits_(scalar_bits<T>(NumberRole::clock)),
          settings_(settings),
          hooks_(std::move(hooks)),
          chart_(sibling != nullptr ? Chart{problem.system, {}}
                                    : chart_for(problem, settings, scalar_bits<T>(NumberRole::state))),
          functions_(sibling != nullptr ? sibling->functions_ : watched_functions(chart_.system)),
          round_(settings.input_bits),
          input_{chart_.system, settings_, functions_, round_, emulation_.get()},
          driver_(std::make_unique<Driver<T>>(
              input_, first_stepper(sibling),
              [this](int event, const Split<T>& time, const std::vector<T>& state) {
                  record(event, time, state);
              },
              make_stepper<T>)),
          invariants_(InvariantPlan(problem, chart_), stepper().time, stepper().state, round_),
          reported_(chart_.system.size(), chart_.reported, round_, NumberRole::clock),
          start_(stepper().time.high),
          last_target_(start_),
          tail_start_(driver_->end() - (driver_->end() - start_) / 100),
          inside_(stepper().state) {
        if (chart_.system.functor) on_step_ = chart_.system.functor->template in<T>().observer;
        if (emulation_) emulation_->overflowed = false;
        watch_long_steps();
    }
    IntegrationIn(const IntegrationIn&) = delete;
    IntegrationIn& operator=(const IntegrationIn&) = delete;

    bool sample_at(const Mpfr& time, Sample& sample, bool with_invariants) override {
        const Scope scope(*this);
        Split<T> target{from_mpfr<T>(time, NumberRole::clock), T(0)};
        if (bits_of(time) > bits_) target.low = from_mpfr<T>(time - to_mpfr(target.high), NumberRole::clock);
        if (!is_finite(target.high) || driver_->direction() * sign_of(T(target.high - last_target_)) < 0) {
            throw InputError("output times must go from the start toward the end, but " + to_decimal(time) +
                             " comes after " + to_decimal(to_mpfr(last_target_)));
        }
        last_target_ = target.high;
        Stopwatch watch(seconds_);
        while (outcome() == Outcome::running) {
            if (take_batch(longest_batch, target.high, watch) > 0) continue;
            if (driver_->step_holds(target)) {
                if (!driver_->state_at(target, inside_.data())) return false;
                poll(watch);
                fill(sample, target, inside_, with_invariants);
                return true;
            }
            if (outcome() == Outcome::running) step(watch);
        }
        if (outcome() != Outcome::finished || target.high != driver_->end()) return false;
        fill(sample, stepper().time, stepper().state, with_invariants);
        return true;
    }

    bool advance(long steps) override {
        const Scope scope(*this);
        Stopwatch watch(seconds_);
        while (steps > 0 && outcome() == Outcome::running) {
            const long batched_steps = take_batch(steps, driver_->end(), watch);
            if (batched_steps == 0) step(watch);
            steps -= std::max(batched_steps, 1L);
        }
        return outcome() == Outcome::running;
    }

    void set_state(std::span<const Mpfr> state) override {
        const Scope scope(*this);
        if (reported_.size() > 0)
            throw InputError(
                "the state cannot be set where a momentum is integrated in place of the velocity");
        std::vector<T> values;
        for (const Mpfr& value : state) values.push_back(from_mpfr<T>(value, NumberRole::state));
        if (values.size() != inside_.size() ||
            !std::ranges::all_of(values, [](const T& x) { return is_finite(x); }))
            throw InputError("a new state needs a finite value for each variable");
        driver_->set_state(values);
        last_target_ = stepper().time.high;
    }

    Outcome outcome() const override { return driver_->outcome(); }

    Sample present(bool with_invariants) override {
        const Scope scope(*this);
        Sample sample;
        fill(sample, stepper().time, stepper().state, with_invariants);
        return sample;
    }

    Mpfr present_time() override {
        const Scope scope(*this);
        return to_mpfr(stepper().time.high);
    }

    RunResult result() override {
        const Scope scope(*this);
        Sample now = present(false);
        const bool overflowed = emulation_ && emulation_->overflowed;
        const std::string failure =
            outcome() == Outcome::failed
                ? "cannot go on at t = " + to_decimal(now.t) + ": " +
                      (stepper().counts.steps == 0 && !chart_.start_fault.empty() ? chart_.start_fault
                                                                                  : driver_->failure()) +
                      (overflowed ? ", after an overflow" : "")
                : "";
        return {outcome(),
                failure,
                std::move(now.t),
                std::move(now.state),
                scalar_bits<T>(NumberRole::state),
                stepper().counts,
                seconds_,
                invariants_.summary(),
                events_,
                {},
                stepper().warnings,
                overflowed,
                stepper().lost_increments,
                driver_->slidings()};
    }

    std::string save() override {
        Archive archive;
        transfer(archive);
        return archive.text();
    }

    void restore(const std::string& saved) override {
        Archive archive(saved);
        transfer(archive);
        archive.expect_end();
        last_target_ = start_;
    }

    BatchLoop* batch_loop() override { return driver_->batch_loop(); }

    bool restart(const std::vector<Expr>& initial, const Expr& until) override {
        if (!invariants_.empty() || !chart_.reported.empty()) return false;
        const Scope scope(*this);
        chart_.system.initial = initial;
        settings_.until = until;
        round_ = Rounder<T>(settings_.input_bits);  // or it would remember every start
        driver_ = driver_->restarted(make_stepper<T>);
        last_target_ = start_;
        events_.clear();
        backoff_ = {};
        seconds_ = 0;
        told_ = 0;
        if (driver_) watch_long_steps();
        return driver_ != nullptr;
    }

    std::unique_ptr<BatchedIntegration> start_sibling(const Problem& problem,
                                                      const RunSettings& settings) const override {
        if (settings_.method != Method::ps || driver_->batch_loop() == nullptr || !chart_.reported.empty())
            return nullptr;
        const Scope scope(*this);
        return std::make_unique<IntegrationIn>(problem, settings, hooks_, nullptr, this);
    }

    bool next_step_holds(const Mpfr& time) override {
        const Scope scope(*this);
        const Stopwatch watch(seconds_);
        return driver_->step_holds({from_mpfr<T>(time, NumberRole::clock), T(0)});
    }

    bool begin_batch(Batch& batch, const Mpfr* row) override {
        const DefaultFloatMode mode;
        return begin_batch(batch, longest_batch,
                           row == nullptr ? driver_->end() : from_mpfr<T>(*row, NumberRole::clock));
    }

    void end_batch(const Batch& batch, double seconds) override {
        const Scope scope(*this);
        seconds_ += seconds;
        end_batch(batch);
        if (!hooks_.monitor) return;  // and saves reading the clock
        Stopwatch watch(seconds_);
        poll(watch, batch.steps);
    }

private:
    static constexpr long longest_batch = 4096;

    // Makes new numbers those of this run.
    struct Scope {
        explicit Scope(const IntegrationIn& run) : width(run.bits_) {
            if constexpr (EmulatedScalar<T>) emulation.emplace(run.emulation_.get());
        }
        DefaultFloatMode mode;
        WorkingBits width;
        std::optional<Emulation::Scope> emulation;
    };

    std::unique_ptr<Stepper<T>> first_stepper(const IntegrationIn* sibling) {
        if (sibling == nullptr) return make_stepper(input_);
        StepperInput<T> input = input_;  // which PS does not keep
        input.sibling = &sibling->stepper();
        return make_stepper(input);
    }

    bool is_observed() const { return !invariants_.empty() || on_step_; }

    const Stepper<T>& stepper() const { return driver_->stepper(); }

    void step(Stopwatch& watch) {
        if (!driver_->advance()) return;
        backoff_.after_step();
        if (is_observed()) observe();
        poll(watch);
    }

    void observe() {
        const Split<T>& time = stepper().time;
        if (on_step_) on_step_(time.high, stepper().state.data());
        if (invariants_.empty()) return;
        invariants_.observe(time, stepper().state,
                            driver_->direction() > 0 ? time.high >= tail_start_ : time.high <= tail_start_);
    }

    // Takes as many ordinary steps as it may, and returns their number.
    long take_batch(long most, const T& horizon, Stopwatch& watch) {
        Batch batch;
        if (!begin_batch(batch, most, horizon)) return 0;
        batch_loop()->run({&batch, 1});
        end_batch(batch);
        poll(watch, batch.steps);
        return batch.steps;
    }

    bool begin_batch(Batch& batch, long most, const T& horizon) {
        if constexpr (has_batch_loops<T>) {
            most = std::min({most, longest_batch, hooks_.monitor ? timer_.allowance() : most});
            if (backoff_.is_resting() || !driver_->begin_batch(batch, most, horizon)) return false;
            if (is_observed()) batch.observer = &observer_;
        }
        return has_batch_loops<T>;
    }

    void end_batch(const Batch& batch) {
        if constexpr (has_batch_loops<T>) driver_->end_batch(batch);
        backoff_.after(batch);
    }

    void poll(Stopwatch& watch, long steps = 1) {
        if (!hooks_.monitor || !timer_.due(steps)) return;
        watch.lap();
        for (; hooks_.on_warning && seconds_ > 1 && told_ < stepper().warnings.size(); ++told_)
            hooks_.on_warning(stepper().warnings[told_]);
        hooks_.monitor(fraction_done());
        watch.restart();
    }

    double fraction_done() const {
        return static_cast<double>((stepper().time.high - start_) / (driver_->end() - start_));
    }

    void watch_long_steps() {
        if (!hooks_.monitor) return;
        driver_->during_proposal = [this] {
            if (step_timer_.due()) hooks_.monitor(fraction_done());
        };
    }

    void report(const Split<T>& time, const std::vector<T>& state, std::vector<Mpfr>& values) {
        if (reported_.size() > 0) reported_.evaluate(time, state.data());
        values.resize(state.size());
        for (int i = 0; i < chart_.system.size(); ++i)
            values[i] = to_mpfr(reported_.size() > 0 ? reported_[i] : state[i]);
    }

    void fill(Sample& sample, const Split<T>& time, const std::vector<T>& state, bool with_invariants) {
        sample.t = to_mpfr(time.high);
        report(time, state, sample.state);
        if (with_invariants) invariants_.errors_at(time, state, sample.invariant_errors);
    }

    void record(int event, const Split<T>& time, const std::vector<T>& state) {
        EventRecord found{event, to_mpfr(time.high), {}};
        report(time, state, found.state);
        if (hooks_.on_event) return hooks_.on_event(found);
        events_.push_back(std::move(found));
    }

    void transfer(Archive& archive) {
        const Scope scope(*this);
        driver_->transfer(archive);
        invariants_.transfer(archive);
        archive(seconds_);
        archive.resize(events_);
        for (EventRecord& record : events_) {
            record.state.resize(inside_.size());
            archive(record.event, record.t, record.state);
            // Emulated values are read back at the clock's width.
            for (std::size_t i = 0; emulation_ && reported_.size() == 0 && i < inside_.size(); ++i)
                record.state[i] = rounded(record.state[i], scalar_bits<T>(NumberRole::state));
            if (record.event < 0 || record.event >= static_cast<int>(chart_.system.events.size()))
                Archive::refuse();
        }
    }

    std::unique_ptr<Emulation> emulation_;
    int bits_;
    RunSettings settings_;
    IntegrationHooks hooks_;
    Chart chart_;
    std::vector<Expr> functions_;
    Rounder<T> round_;
    StepperInput<T> input_;
    std::unique_ptr<Driver<T>> driver_;
    InvariantTracker<T> invariants_;
    Functions<T> reported_;
    T start_;
    T last_target_;
    T tail_start_;
    std::vector<T> inside_;
    std::vector<EventRecord> events_;
    std::function<void()> observer_ = [this] { observe(); };
    decltype(FunctorIn<T>::observer) on_step_;
    Backoff backoff_;
    MonitorTimer timer_, step_timer_;
    double seconds_ = 0;
    std::size_t told_ = 0;  // warnings
};

}  // namespace detail::inline of_run

// settings.precision is ignored, but for the bit count of an Mpfr and the format of an Emulated.
template <class T>
std::unique_ptr<Integration> start_integration_in(const Problem& problem, const RunSettings& settings,
                                                  IntegrationHooks hooks = {}) {
    const DefaultFloatMode mode;
    detail::check_request(problem, settings, EmulatedScalar<T>);
    std::unique_ptr<Emulation> emulation;
    if constexpr (EmulatedScalar<T>)
        emulation =
            std::make_unique<Emulation>(settings.precision, settings.numbers, settings.input_arithmetic);
    const Emulation::Scope scope(emulation.get());
    const WorkingBits width(emulation ? emulation->unit(NumberRole::clock)->format.bits
                                      : settings.precision.bits);
    return std::make_unique<detail::IntegrationIn<T>>(problem, settings, std::move(hooks),
                                                      std::move(emulation));
}

#define ULPINE_INTEGRATION_IN(T)                                                                      \
    template std::unique_ptr<Integration> start_integration_in<T>(const Problem&, const RunSettings&, \
                                                                  IntegrationHooks)
extern ULPINE_INTEGRATION_IN(float);
extern ULPINE_INTEGRATION_IN(double);
extern ULPINE_INTEGRATION_IN(LongDouble);
extern ULPINE_INTEGRATION_IN(DoubleDouble);
extern ULPINE_INTEGRATION_IN(Float128);
extern ULPINE_INTEGRATION_IN(Mpfr);
extern ULPINE_INTEGRATION_IN(Emulated<double>);
extern ULPINE_INTEGRATION_IN(Emulated<Mpfr>);

}  // namespace ulpine
