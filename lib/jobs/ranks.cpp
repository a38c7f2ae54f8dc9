#include "lib/jobs/ranks.hpp"

#include "lib/jobs/detail/team.hpp"

namespace ulpine {

void run_on_ranks(const std::function<void()>& work) {
    std::unique_ptr<detail::Post> post = detail::start_mpi();
    if (!post) return work();
    detail::Team team(std::move(post));
    if (team.leads()) return work();
    try {
        work();
    } catch (const std::exception& error) {
        team.set_farewell(error.what());
    }
}

bool is_lead_rank() { return detail::Team::current() == nullptr || detail::Team::current()->leads(); }

}  // namespace ulpine
