#pragma once

#include "studies/common/study.hpp"

namespace ulpine::detail::inline of_common {

// The files that a command's flags tell it to write.
class OutputFiles {
public:
    // Throws InputError if two flags name one file.
    explicit OutputFiles(const Options& options);

    // Whether writing them would replace anything.
    bool any_exists() const { return any_exists_; }

    // Throws InputError if the request reads one of them, under any name. A flag names an input if its
    // OptionSpec says FILE.
    void refuse_inputs_of(const Request& request, const std::vector<OptionSpec>& specs) const;

private:
    struct Output {
        std::string flag;
        std::string path;
    };

    void add(const std::string& flag, const std::string& path);
    void refuse_as_input(const std::string& role, const std::string& path) const;

    std::vector<Output> outputs_;
    bool any_exists_ = false;
};

}  // namespace ulpine::detail::inline of_common
