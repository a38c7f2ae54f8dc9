#include <cstdlib>

#include "lib/jobs/detail/communicator.hpp"
#include "precision/errors.hpp"

#ifdef ULPINE_HAS_MPI
#include <dlfcn.h>
#include <mpi.h>
#include <unistd.h>

#include <climits>
#include <list>
#include <thread>
#include <vector>
#endif

namespace ulpine::detail::inline of_jobs {
namespace {

int number_from_environment(const char* name) {
    const char* text = std::getenv(name);
    return text == nullptr ? 0 : static_cast<int>(std::strtol(text, nullptr, 10));
}

// Slurm sets its variables for every job step, so they count only beside those of PMIx.
int launched_ranks() {
    const char* wish = std::getenv("ULPINE_MPI");
    if (wish != nullptr && std::string_view(wish) == "0") return 0;
    if (const int size = number_from_environment("OMPI_COMM_WORLD_SIZE")) return size;
    if (std::getenv("PMIX_RANK") != nullptr) return number_from_environment("SLURM_STEP_NUM_TASKS");
    return number_from_environment("PMI_SIZE");
}

[[noreturn]] void refuse_launcher(const std::string& cause) {
    throw InputError("started as one of " + std::to_string(launched_ranks()) + " MPI ranks, but " + cause +
                     "; set ULPINE_MPI=0 to run each process on its own, and divide the work with --shard");
}

#ifdef ULPINE_HAS_MPI

// Open MPI 3 to 5 share this name. Its plug-ins need the symbols to be global, and it cannot be unloaded.
void* open_mpi_symbol(const char* name) {
    static void* const library = dlopen("libmpi.so.40", RTLD_NOW | RTLD_GLOBAL);
    if (library == nullptr) refuse_launcher("Open MPI's libmpi.so.40 cannot be loaded");
    void* symbol = dlsym(library, name);
    if (symbol == nullptr) refuse_launcher(std::string("libmpi.so.40 lacks ") + name);
    return symbol;
}

#define ULPINE_MPI_FUNCTION(name) reinterpret_cast<decltype(&(name))>(open_mpi_symbol(#name))

// MPI's default handler ends all the ranks on an error, so no call's result needs a check.
class MpiCommunicator final : public Communicator {
public:
    MpiCommunicator() {
        int provided = 0;
        ULPINE_MPI_FUNCTION(MPI_Init_thread)(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
        ULPINE_MPI_FUNCTION(MPI_Comm_rank)(world_, &rank_);
        ULPINE_MPI_FUNCTION(MPI_Comm_size)(world_, &size_);
        RankPlace own{};
        ::gethostname(own.host.data(), own.host.size() - 1);
        sched_getaffinity(0, sizeof own.cores, &own.cores);
        std::vector<RankPlace> places(size_);
        ULPINE_MPI_FUNCTION(MPI_Allgather)(&own, sizeof own, byte_, places.data(), sizeof own, byte_, world_);
        own_cores_ = share_of_cores(places, rank_);
    }

    ~MpiCommunicator() override {
        shut_down();
        for (forget_sent(); !pending_.empty(); forget_sent()) std::this_thread::yield();
        finalize_();
    }

    void send(Message message) override {
        if (message.bytes.size() > INT_MAX)
            throw OutputError("a result of over 2 GB cannot pass through MPI");
        PendingSend& sending = pending_.emplace_back(PendingSend{std::move(message.bytes), {}});
        start_send_(sending.bytes.data(), static_cast<int>(sending.bytes.size()), byte_, message.rank,
                    message.kind, world_, &sending.request);
    }

private:
    std::optional<Message> poll() override {
        forget_sent();
        int waiting = 0;
        MPI_Status status;
        probe_(MPI_ANY_SOURCE, MPI_ANY_TAG, world_, &waiting, &status);
        if (waiting == 0) return std::nullopt;
        int size = 0;
        get_count_(&status, byte_, &size);
        Message message{status.MPI_SOURCE, static_cast<Message::Kind>(status.MPI_TAG),
                        std::string(size, '\0')};
        receive_(message.bytes.data(), size, byte_, message.rank, message.kind, world_, MPI_STATUS_IGNORE);
        return message;
    }

    struct PendingSend {
        std::string bytes;
        MPI_Request request;
    };

    void forget_sent() {
        pending_.remove_if([this](PendingSend& sending) {
            int done = 0;
            test_(&sending.request, &done, MPI_STATUS_IGNORE);
            return done != 0;
        });
    }

    MPI_Comm world_ = static_cast<MPI_Comm>(open_mpi_symbol("ompi_mpi_comm_world"));
    MPI_Datatype byte_ = static_cast<MPI_Datatype>(open_mpi_symbol("ompi_mpi_byte"));
    decltype(&MPI_Isend) start_send_ = ULPINE_MPI_FUNCTION(MPI_Isend);
    decltype(&MPI_Test) test_ = ULPINE_MPI_FUNCTION(MPI_Test);
    decltype(&MPI_Iprobe) probe_ = ULPINE_MPI_FUNCTION(MPI_Iprobe);
    decltype(&MPI_Get_count) get_count_ = ULPINE_MPI_FUNCTION(MPI_Get_count);
    decltype(&MPI_Recv) receive_ = ULPINE_MPI_FUNCTION(MPI_Recv);
    decltype(&MPI_Finalize) finalize_ = ULPINE_MPI_FUNCTION(MPI_Finalize);
    std::list<PendingSend> pending_;
};

#undef ULPINE_MPI_FUNCTION
#endif

}  // namespace

std::unique_ptr<Communicator> start_mpi() {
    if (launched_ranks() < 2) return nullptr;
#ifdef ULPINE_HAS_MPI
    auto world = std::make_unique<MpiCommunicator>();
    if (world->size() == 1) refuse_launcher("the launcher is not one that Open MPI knows");
    return world;
#else
    refuse_launcher("this ulpine was built without MPI");
#endif
}

}  // namespace ulpine::detail::inline of_jobs
