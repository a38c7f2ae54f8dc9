#include "lib/jobs/detail/state_folder.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <random>
#include <sstream>

#include "lib/base/descriptor.hpp"
#include "lib/base/text.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::inline of_jobs {
namespace {

constexpr std::string_view log_magic = "ulpine-jobs ";
constexpr std::string_view log_version = "2 ";
constexpr std::chrono::seconds sync_interval{5};

std::string with_check(const std::string& line) { return line + " " + digest_of(line) + "\n"; }

[[noreturn]] void refuse_log(const std::string& path, const std::string& cause) {
    throw InputError("--state: '" + printable(path) + "' " + cause + "; it is left as it is");
}

// Reads a log's records. A reader that returns false has met the end, which a kill may put anywhere.
class LogReader {
public:
    LogReader(std::istream& file, const std::string& path) : file_(file), path_(path) {
        if (!file_) refuse_log(path_, "cannot be read");
    }

    bool read_header(const std::string& list_digest) {
        const bool whole = read_line();
        // Version 1 differs only in the data of sweep's jobs.
        const std::string start =
            std::string(log_magic).append(line_.starts_with("ulpine-jobs 1") ? "1 " : log_version);
        const std::string expected = with_check(start + list_digest);
        if (expected.starts_with(line_) && (!whole || line_.size() + 1 == expected.size())) return whole;
        if (line_.starts_with(log_magic) && whole && has_check()) {
            if (!line_.starts_with(start)) refuse_log(path_, "was written by a newer ulpine");
            refuse_log(path_, "holds the jobs of another problem, or of other values or options");
        }
        damaged();
    }

    bool read_record(long& index, JobResult& result) {
        if (!read_line()) {
            if (line_.find_first_not_of("0123456789abcdef ") != std::string::npos) damaged();
            return false;
        }
        if (!has_check()) damaged();
        int fault = 0;
        std::size_t failure_size = 0, data_size = 0;
        std::string digest, body;
        if (!(std::istringstream(line_) >> index >> fault >> failure_size >> data_size >> digest)) damaged();
        body.resize(failure_size + data_size + 1);
        if (!file_.read(body.data(), static_cast<std::streamsize>(body.size()))) return at_end();
        if (digest_of(body) != digest) damaged();
        result = {body.substr(failure_size, data_size), static_cast<JobFault>(fault),
                  body.substr(0, failure_size)};
        return true;
    }

    [[noreturn]] void damaged() const {
        refuse_log(path_, "is damaged (remove that file to have its jobs done again)");
    }

private:
    bool read_line() {
        std::array<char, 160> text{};
        file_.getline(text.data(), text.size());
        line_.assign(text.data(), file_.gcount() - (file_.good() ? 1 : 0));
        return file_.good() || at_end();
    }

    bool at_end() const {
        if (file_.bad()) refuse_log(path_, "cannot be read");
        if (!file_.eof()) damaged();
        return false;
    }

    bool has_check() const { return with_check(line_.substr(0, line_.rfind(' '))) == line_ + "\n"; }

    std::istream& file_;
    const std::string& path_;
    std::string line_;
};

}  // namespace

StateFolder::StateFolder(std::string folder, std::string list_name, std::string list_digest)
    : folder_(std::move(folder)), list_name_(std::move(list_name)), list_digest_(std::move(list_digest)) {
    std::error_code error;
    for (const auto& entry : std::filesystem::directory_iterator(folder_, error)) {
        const std::string stem = entry.path().stem();
        if (entry.path().extension() == ".jobs" && stem.substr(0, stem.rfind('-')) == list_name_)
            logs_.push_back(entry.path());
    }
    if (error && error != std::errc::no_such_file_or_directory)
        throw InputError("--state: cannot open the folder '" + printable(folder_) + "': " + error.message());
    std::ranges::sort(logs_);
    for (std::size_t log = 0; log < logs_.size(); ++log) scan(log);
    std::ranges::stable_sort(places_, [](const Place& a, const Place& b) { return a.index < b.index; });
}

StateFolder::~StateFolder() {
    if (descriptor_ < 0) return;
    ::close(descriptor_);
    if (!has_records_) ::unlink(own_log_.c_str());
}

void StateFolder::scan(std::size_t log) {
    std::ifstream file(logs_[log], std::ios::binary);
    if (!file && errno == ENOENT) return;  // another process has just removed its empty log
    LogReader reader(file, logs_[log]);
    if (!reader.read_header(list_digest_)) return;
    JobResult unused;
    for (Place place{0, log, file.tellg()}; reader.read_record(place.index, unused);
         place.offset = file.tellg())
        places_.push_back(place);
}

const StateFolder::Place* StateFolder::find(long index) const {
    const auto found =
        std::ranges::partition_point(places_, [&](const Place& place) { return place.index < index; });
    return found != places_.end() && found->index == index ? &*found : nullptr;
}

long StateFolder::count_in(const Shard& shard) const {
    long count = 0, previous = -1;  // a job may be in several logs
    for (const Place& place : places_) {
        if (place.index != previous && place.index % shard.count == shard.first_index()) ++count;
        previous = place.index;
    }
    return count;
}

JobResult StateFolder::read(long index) {
    constexpr std::size_t most_open_logs = 200;
    const Place& place = *find(index);
    if (open_logs_.size() >= most_open_logs && !open_logs_.contains(place.log))
        open_logs_.erase(open_logs_.begin());
    std::ifstream& file = open_logs_.try_emplace(place.log, logs_[place.log], std::ios::binary).first->second;
    LogReader reader(file, logs_[place.log]);
    if (file.tellg() != place.offset) file.seekg(place.offset);
    long found = -1;
    JobResult result;
    if (!reader.read_record(found, result) || found != index) reader.damaged();
    return result;
}

void StateFolder::start_log() {
    std::error_code error;
    std::filesystem::create_directories(folder_, error);
    if (error) throw_output_error(folder_, error.value());
    std::random_device random;
    do {
        const std::string name = list_name_ + "-" + digest_of(std::to_string(random())).substr(8) + ".jobs";
        own_log_ = std::filesystem::path(folder_) / name;
        descriptor_ = ::open(own_log_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
    } while (descriptor_ < 0 && errno == EEXIST);
    if (descriptor_ < 0) throw_output_error(own_log_, errno);
    write(with_check(std::string(log_magic).append(log_version) + list_digest_));
    synced_ = std::chrono::steady_clock::now();
}

void StateFolder::append(const Chunk& chunk) {
    std::string records;
    for (std::size_t i = 0; i < chunk.results.size(); ++i) {
        const JobResult& result = chunk.results[i];
        const std::string body = std::string(result.failure).append(result.data).append("\n");
        std::string line;
        for (const long number : {chunk.indices[i], static_cast<long>(result.fault),
                                  std::ssize(result.failure), std::ssize(result.data)})
            line.append(std::to_string(number)).append(" ");
        records.append(with_check(line + digest_of(body))).append(body);
    }
    has_records_ = true;
    write(records);
    if (std::chrono::steady_clock::now() - synced_ > sync_interval) sync();
}

void StateFolder::sync() {
    if (descriptor_ >= 0 && ::fdatasync(descriptor_) != 0 && errno != EINVAL)
        throw_output_error(own_log_, errno);
    synced_ = std::chrono::steady_clock::now();
}

void StateFolder::write(std::string_view bytes) {
    if (const int error = write_fully(descriptor_, bytes)) throw_output_error(own_log_, error);
}

}  // namespace ulpine::detail::inline of_jobs
