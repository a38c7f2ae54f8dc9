// No study writes over a file that it reads, or writes one file twice.

#include <filesystem>

#include "precision/errors.hpp"
#include "studies/common/study.hpp"

namespace ulpine {
namespace {

struct NamedFile {
    std::string role;  // its flag or key
    std::string path;
};

bool is_output_flag(const std::string& flag) {
    return flag == "--output" || flag == "--report" || flag == "--checkpoint";
}

// A word with neither is a name, such as rk4, unless its place takes nothing but a file.
bool may_be_path(std::string_view word) { return word.find_first_of("./") != std::string_view::npos; }

std::vector<NamedFile> files_read(const Request& request, const std::vector<OptionSpec>& specs) {
    const Scenario& scenario = request.scenario;
    std::vector<NamedFile> files;
    if (request.options.has("PROBLEM") || may_be_path(scenario.name()))
        files.push_back({"the scenario", scenario.name()});
    for (const std::string& path : scenario.files()) files.push_back({"the scenario's input", path});
    for (const auto& [flag, values] : request.options.given()) {
        if (is_output_flag(flag)) continue;
        const auto spec = std::ranges::find(specs, flag, &OptionSpec::name);
        const bool takes_file = flag == "FILE" || (spec != specs.end() && spec->value.starts_with("FILE"));
        const std::string role = flag.starts_with('-') ? "the input of " + flag
                                 : flag == "FILE"      ? "the file to be judged"
                                                       : "the input";
        for (const std::string& value : values) {
            if (takes_file || may_be_path(value)) files.push_back({role, value});
            // As in --methods A,B and --vary FILE=A,B.
            for (const std::string& part : split_list(value.substr(value.find('=') + 1))) {
                if (may_be_path(part)) files.push_back({role, part});
            }
        }
    }
    return files;
}

std::filesystem::path resolved_path(const std::string& path) {
    std::error_code ignored;
    return std::filesystem::weakly_canonical(std::filesystem::absolute(path, ignored), ignored);
}

}  // namespace

void refuse_overwriting(const Request& request, const std::vector<OptionSpec>& specs) {
    std::vector<NamedFile> written;
    std::error_code ignored;
    for (const auto& [flag, paths] : request.options.given()) {
        if (!is_output_flag(flag)) continue;
        for (const std::string& path : paths) {
            const auto status = std::filesystem::status(path, ignored);
            if (path.empty() || path == "-" || (exists(status) && !is_regular_file(status))) continue;
            for (const NamedFile& other : written) {
                if (other.role != flag && resolved_path(other.path) == resolved_path(path))
                    throw InputError(other.role + " and " +
                                     std::string(flag).append(": both name ").append(printable(path)));
            }
            written.push_back({flag, path});
        }
    }
    if (written.empty()) return;
    for (const NamedFile& input : files_read(request, specs)) {
        for (const NamedFile& output : written) {
            if (std::filesystem::equivalent(input.path == "-" ? "/dev/stdin" : input.path, output.path,
                                            ignored))
                throw InputError(output.role + ": writing '" + printable(output.path) + "' would replace " +
                                 input.role + ", '" + printable(input.path) + "'; name another file");
        }
    }
}

}  // namespace ulpine
