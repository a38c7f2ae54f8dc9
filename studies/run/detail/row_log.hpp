#pragma once

#include <functional>
#include <span>

#include "lib/base/archive.hpp"

namespace ulpine::detail::inline of_run_study {

// The rows of a run so far, for its checkpoint. The newest are stored in the checkpoint itself. Older ones
// move to a second file a block at a time, so that neither memory nor the cost of a save grows with the run.
// What that file holds beyond the blocks that the checkpoint lists is ignored.
class RowLog {
public:
    explicit RowLog(const std::string& checkpoint_path) : path_(checkpoint_path + ".rows") {}

    // Cells hold no spaces. Throws OutputError.
    void add(std::span<const std::string> cells);

    // Reading checks the second file, and throws InputError if it is missing or damaged.
    void transfer(Archive& archive);

    void replay(const std::function<void(std::span<const std::string>)>& visit) const;

private:
    void move_to_file();
    void for_each_block(const std::function<void(std::string_view)>& visit) const;

    std::string path_;
    std::vector<long> block_sizes_;
    std::vector<std::string> block_digests_;
    std::string newest_;
};

}  // namespace ulpine::detail::inline of_run_study
