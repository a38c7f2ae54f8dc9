#include "lib/jobs/detail/communicator.hpp"

#include <algorithm>
#include <thread>

#include "precision/errors.hpp"

namespace ulpine::detail::inline of_jobs {

int share_of_cores(std::span<const RankPlace> ranks, int rank) {
    const RankPlace& own = ranks[rank];
    double share = 1e-6;  // so that thirds add up
    for (int core = 0; core < CPU_SETSIZE; ++core) {
        if (!CPU_ISSET(core, &own.cores)) continue;
        share += 1.0 / static_cast<double>(std::ranges::count_if(ranks, [&](const RankPlace& other) {
                     return CPU_ISSET(core, &other.cores) && other.host == own.host;
                 }));
    }
    return std::max(1, static_cast<int>(share));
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
