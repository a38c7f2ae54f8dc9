#include "lib/jobs/ranks.hpp"

#include "lib/jobs/detail/communicator.hpp"

namespace ulpine {

void run_on_ranks(const std::function<void()>& work) {
    const std::unique_ptr<detail::Communicator> world = detail::start_mpi();
    detail::Communicator::current = world.get();
    if (is_lead_rank()) return work();
    try {
        work();
    } catch (const std::exception& error) {
        world->shutdown_reason = error.what();
    }
}

bool is_lead_rank() {
    const detail::Communicator* world = detail::Communicator::current;
    return world == nullptr || world->is_lead();
}

}  // namespace ulpine
