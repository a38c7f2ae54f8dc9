#pragma once

#include <memory>
#include <optional>
#include <string>

namespace ulpine::detail::inline of_jobs {

struct Letter {
    enum Kind { hello, chunk, list_done, dismissed, farewell };
    int rank;  // of the other side
    Kind kind;
    std::string bytes{};
};

// Carries letters between ranks, in the order sent. For one thread.
class Post {
public:
    virtual ~Post() = default;  // waits until its own letters have been received

    virtual int rank() const = 0;
    virtual int size() const = 0;
    virtual int ranks_on_this_machine() const = 0;  // 0 if unknown
    // Neither call waits for the other side.
    virtual void send(Letter letter) = 0;
    virtual std::optional<Letter> receive() = 0;
};

// Null unless a launcher started several ranks. Throws InputError if it did and MPI cannot be used.
std::unique_ptr<Post> start_mpi();

}  // namespace ulpine::detail::inline of_jobs
