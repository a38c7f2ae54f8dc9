#include <boost/test/unit_test.hpp>

#include "lib/jobs/detail/communicator.hpp"

namespace ulpine::test {
namespace {

detail::RankPlace place_on(char host, int first_core, int cores) {
    detail::RankPlace place{{host}, {}};
    for (int core = first_core; core < first_core + cores; ++core) CPU_SET(core, &place.cores);
    return place;
}

}  // namespace

BOOST_AUTO_TEST_CASE(a_rank_shares_only_the_cores_that_others_may_use) {
    const std::vector ranks{place_on('a', 0, 8), place_on('a', 8, 8),  // each bound to its own
                            place_on('b', 0, 9), place_on('b', 0, 9), place_on('b', 0, 9),  // not bound
                            place_on('c', 0, 1), place_on('c', 0, 1)};                      // too many
    const std::array shares{8, 8, 3, 3, 3, 1, 1};
    for (int rank = 0; rank < std::ssize(ranks); ++rank)
        BOOST_TEST(detail::share_of_cores(ranks, rank) == shares[rank]);
}

}  // namespace ulpine::test
