#include "studies/run/detail/row_log.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <fstream>
#include <numeric>

#include "lib/base/descriptor.hpp"
#include "lib/jobs/jobs.hpp"
#include "lib/report/text_table.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::inline of_run_study {
namespace {

constexpr std::string_view rows_heading = "ulpine-rows 1\n";
constexpr std::size_t rows_block_size = 1 << 20;

}  // namespace

void RowLog::add(std::span<const std::string> cells) {
    for (const std::string& cell : cells) newest_.append(cell).push_back(' ');
    newest_.back() = '\n';
    if (newest_.size() >= rows_block_size) move_to_file();
}

void RowLog::move_to_file() {
    const long end = block_sizes_.empty() ? 0
                                          : std::accumulate(block_sizes_.begin(), block_sizes_.end(),
                                                            std::ssize(rows_heading));
    if (end == 0) {
        std::string heading(rows_heading.size(), '\0');
        heading.resize(
            std::ifstream(path_, std::ios::binary).read(heading.data(), std::ssize(heading)).gcount());
        if (!rows_heading.starts_with(heading))
            throw OutputError("--checkpoint: its rows go to '" + printable(path_) +
                              "', which holds something else; name another file");
    }
    const int descriptor = ::open(path_.c_str(), O_CREAT | O_WRONLY | O_APPEND | O_CLOEXEC, 0666);
    if (descriptor < 0) throw_output_error(path_, errno);
    int error = ::ftruncate(descriptor, end) != 0 ? errno : 0;
    if (error == 0 && end == 0) error = write_fully(descriptor, rows_heading);
    if (error == 0) error = write_fully(descriptor, newest_);
    // The block must be on the disk before a checkpoint lists it.
    if (error == 0 && ::fdatasync(descriptor) != 0 && errno != EINVAL) error = errno;
    ::close(descriptor);
    if (error != 0) throw_output_error(path_, error);
    block_sizes_.push_back(std::ssize(newest_));
    block_digests_.push_back(digest_of(newest_));
    newest_.clear();
}

void RowLog::transfer(Archive& archive) {
    archive.resize(block_sizes_);
    block_digests_.resize(block_sizes_.size());
    archive(block_sizes_, block_digests_, newest_);
    if (archive.reading()) for_each_block([](std::string_view) {});
}

void RowLog::for_each_block(const std::function<void(std::string_view)>& visit) const {
    if (block_sizes_.empty()) return;
    const auto refuse = [&](const std::string& cause) {
        throw InputError("--checkpoint: its earlier rows are in '" + printable(path_) + "', which " + cause +
                         "; both files are left as they are");
    };
    std::ifstream file(path_, std::ios::binary);
    if (!file) refuse("is missing or cannot be read");
    std::string block;
    const auto read = [&](long size) {
        block.resize(size);
        if (!file.read(block.data(), size)) refuse("is cut short");
    };
    read(std::ssize(rows_heading));
    if (block != rows_heading) refuse("is damaged");
    for (std::size_t i = 0; i < block_sizes_.size(); ++i) {
        read(block_sizes_[i]);
        if (digest_of(block) != block_digests_[i]) refuse("is damaged");
        visit(block);
    }
}

void RowLog::replay(const std::function<void(std::span<const std::string>)>& visit) const {
    std::vector<std::string> cells;
    const auto replay_block = [&](std::string_view block) {
        std::size_t start = 0;
        for (std::size_t end = 0; end < block.size(); ++end) {
            if (block[end] != ' ' && block[end] != '\n') continue;
            cells.emplace_back(block.substr(start, end - start));
            start = end + 1;
            if (block[end] == ' ') continue;
            visit(cells);
            cells.clear();
        }
    };
    for_each_block(replay_block);
    replay_block(newest_);
}

}  // namespace ulpine::detail::inline of_run_study
