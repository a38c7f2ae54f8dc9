#include "lib/jobs/detail/team.hpp"

#include <algorithm>
#include <thread>

#include "lib/jobs/parallel.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::inline of_jobs {
namespace {

Team* current_team = nullptr;

bool is_parting(const Letter& letter) {
    return letter.kind == Letter::dismissed || letter.kind == Letter::farewell;
}

}  // namespace

Team::Team(std::unique_ptr<Post> post) : post_(std::move(post)), partings_due_(leads() ? size() - 1 : 1) {
    current_team = this;
}

Team::~Team() {
    current_team = nullptr;
    leads() ? send_to_others(Letter::dismissed) : send({0, Letter::farewell, farewell_});
    while (partings_due_ > 0) {
        if (!next_letter()) std::this_thread::sleep_for(post_interval);
    }
}

Team* Team::current() { return current_team; }

int Team::default_threads() const {
    const int neighbours = post_->ranks_on_this_machine();
    return neighbours == 0 ? 1 : std::max(1, available_threads() / neighbours);
}

void Team::send_to_others(Letter::Kind kind, const std::string& bytes) {
    for (int rank = 1; rank < size(); ++rank) send({rank, kind, bytes});
}

std::optional<Letter> Team::next_letter() {
    std::optional<Letter> letter = post_->receive();
    if (letter && is_parting(*letter)) --partings_due_;
    return letter;
}

std::optional<Letter> Team::receive() {
    std::optional<Letter> letter = next_letter();
    if (!letter || !is_parting(*letter)) return letter;
    if (!leads()) throw Interrupted();
    throw InputError("MPI rank " + std::to_string(letter->rank) + ": " + letter->bytes);
}

}  // namespace ulpine::detail::inline of_jobs
