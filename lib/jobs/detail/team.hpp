#pragma once

#include <atomic>
#include <chrono>

#include "lib/jobs/detail/post.hpp"

namespace ulpine::detail::inline of_jobs {

// MPI's own waiting spins, which would take a core from the jobs, so a rank sleeps between looks.
inline constexpr std::chrono::microseconds post_interval{500};

// The ranks of this launch. However a study ends on any of them, all part in order: the lead dismisses
// the others, and each of those says farewell.
class Team {
public:
    explicit Team(std::unique_ptr<Post> post);  // becomes current()
    Team(const Team&) = delete;
    Team& operator=(const Team&) = delete;
    ~Team();

    static Team* current();

    bool leads() const { return post_->rank() == 0; }
    int size() const { return post_->size(); }
    int default_threads() const;

    // Only the outermost list gets the ranks. One that ends in an error does not give them back.
    bool claim() { return !claimed_.exchange(true); }
    void give_back() { claimed_ = false; }

    void send(Letter letter) { post_->send(std::move(letter)); }
    void send_to_others(Letter::Kind kind, const std::string& bytes = {});
    // Throws InputError if another rank has left, and Interrupted if this one is dismissed.
    std::optional<Letter> receive();

    void set_farewell(std::string error) { farewell_ = std::move(error); }

private:
    std::optional<Letter> next_letter();

    std::unique_ptr<Post> post_;
    std::atomic<bool> claimed_ = false;
    int partings_due_;
    std::string farewell_ = "it has fewer jobs than rank 0";
};

}  // namespace ulpine::detail::inline of_jobs
