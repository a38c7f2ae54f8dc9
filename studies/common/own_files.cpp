// No study writes over a file that it reads, or writes one file twice.

#include "studies/common/own_files.hpp"

#include <filesystem>

#include "lib/base/atomic_file.hpp"
#include "lib/integrate/method_table.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::inline of_common {
namespace {

bool is_output_flag(const std::string& flag) {
    return flag == "--output" || flag == "--report" || flag == "--checkpoint";
}

std::filesystem::path resolved_path(const std::string& path) {
    std::error_code ignored;
    return weakly_canonical(absolute(follow_links(path), ignored), ignored);
}

}  // namespace

OutputFiles::OutputFiles(const Options& options) {
    for (const auto& [flag, paths] : options.given()) {
        if (!is_output_flag(flag)) continue;
        for (const std::string& path : paths) {
            add(flag, path);
            if (flag == "--checkpoint") add(flag, path + ".rows");
        }
    }
}

void OutputFiles::add(const std::string& flag, const std::string& path) {
    std::error_code ignored;
    const auto status = std::filesystem::status(path, ignored);
    if (path.empty() || path == "-" || (exists(status) && !is_regular_file(status))) return;
    for (const Output& other : outputs_) {
        if (other.flag != flag && resolved_path(other.path) == resolved_path(path))
            throw InputError(other.flag + " and " + flag + ": both name " + printable(path));
    }
    outputs_.push_back({flag, path});
    any_exists_ = any_exists_ || exists(status);
}

void OutputFiles::refuse_as_input(const std::string& role, const std::string& path) const {
    std::error_code ignored;
    for (const Output& output : outputs_) {
        if (std::filesystem::equivalent(path == "-" ? "/dev/stdin" : path, output.path, ignored))
            throw InputError(output.flag + ": writing '" + printable(output.path) + "' would replace " +
                             role + ", '" + printable(path) + "'; name another file");
    }
}

void OutputFiles::refuse_inputs_of(const Request& request, const std::vector<OptionSpec>& specs) const {
    if (!any_exists_) return;
    for (const std::string& path : request.scenario.files())
        refuse_as_input(path == request.scenario.name() ? "the scenario" : "the scenario's input", path);
    for (const OptionSpec& spec : specs) {
        if (is_output_flag(spec.name)) continue;
        const std::string role = spec.name == "FILE" ? "the file to be judged" : "the input of " + spec.name;
        for (const std::string& value : request.options.values(spec.name)) {
            if (spec.name == "FILE" || spec.value.starts_with("FILE")) refuse_as_input(role, value);
            if (spec.name == "--methods") {
                for (const std::string& method : split_list(value)) {
                    if (!method_named(method)) refuse_as_input(role, method);
                }
            }
            std::error_code ignored;
            if (spec.name == "--state") {
                for (const auto& entry : std::filesystem::directory_iterator(value, ignored)) {
                    if (entry.path().extension() == ".jobs") refuse_as_input(role, entry.path());
                }
            }
        }
    }
}

}  // namespace ulpine::detail::inline of_common
