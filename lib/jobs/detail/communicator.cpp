#include "lib/jobs/detail/communicator.hpp"

#include <algorithm>
#include <thread>

#include "lib/jobs/parallel.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::inline of_jobs {

int Communicator::default_threads() const {
    return ranks_on_this_machine_ == 0 ? 1 : std::max(1, available_threads() / ranks_on_this_machine_);
}

void Communicator::broadcast(Message::Kind kind, const std::string& bytes) {
    for (int rank = 1; rank < size_; ++rank) send({rank, kind, bytes});
}

std::optional<Message> Communicator::receive() {
    std::optional<Message> message = poll();
    if (!message || message->kind != Message::shutdown) return message;
    ++shutdowns_received_;
    if (!is_lead()) throw Interrupted();
    throw InputError("MPI rank " + std::to_string(message->rank) + ": " + message->bytes);
}

void Communicator::shut_down() {
    current = nullptr;
    is_lead() ? broadcast(Message::shutdown) : send({0, Message::shutdown, shutdown_reason});
    while (shutdowns_received_ < (is_lead() ? size_ - 1 : 1)) {
        const std::optional<Message> message = poll();
        if (!message) std::this_thread::sleep_for(poll_interval);
        if (message && message->kind == Message::shutdown) ++shutdowns_received_;
    }
}

}  // namespace ulpine::detail::inline of_jobs
