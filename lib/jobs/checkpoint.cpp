#include "lib/jobs/checkpoint.hpp"

#include <algorithm>
#include <filesystem>

#include "lib/base/atomic_file.hpp"
#include "lib/base/digest.hpp"
#include "lib/base/text.hpp"
#include "lib/integrate/method_table.hpp"
#include "precision/errors.hpp"

// The file is: "ulpine checkpoint VERSION", a "label: value" line for each part of the identity, an empty
// line, the state, and "checksum HEX" for all that comes before.

namespace ulpine {
namespace {

constexpr std::string_view checkpoint_title = "ulpine checkpoint ";
constexpr std::string_view checkpoint_version = "1";
constexpr std::size_t max_checkpoint_bytes = std::size_t{4} << 30;

std::string checksum_line(std::string_view body) { return "\nchecksum " + checksum_of(body) + "\n"; }

std::string_view take_line(std::string_view& text) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    return line;
}

std::string identity_line(const Identity::value_type& part) {
    return printable(part.first) + ": " + printable(part.second);
}

// Undoes what a transfer as text does: a byte order mark, CRLF, blank lines at the end. The checksum then
// tells whether that was all.
std::string as_written(std::string text) {
    if (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
    if (text.find('\r') < text.find('\n')) std::erase(text, '\r');
    const std::size_t last_break = text.find('\n', text.find_last_not_of(" \t\r\n"));
    if (last_break != std::string::npos) text.erase(last_break + 1);
    return text;
}

// The state in the file's text. Throws an InputError with the cause alone.
std::string state_in(std::string_view text, const Identity& identity) {
    if (!text.starts_with(checkpoint_title)) throw InputError("is not a checkpoint of ulpine");
    std::string_view rest = text.substr(checkpoint_title.size());
    const std::string_view version = take_line(rest);
    if (version != checkpoint_version && !rest.empty() &&
        version.find_first_not_of("0123456789") == std::string_view::npos) {
        throw InputError("is a checkpoint of format " + printable(version.substr(0, 20)) +
                         ", and this ulpine reads format " + std::string(checkpoint_version));
    }
    const std::size_t tail = checksum_line("").size();
    if (rest.size() < tail || !text.ends_with(checksum_line(text.substr(0, text.size() - tail))))
        throw InputError("is damaged: its checksum does not match");
    rest.remove_suffix(tail);
    for (const auto& part : identity) {
        const std::string_view stored = take_line(rest);
        const std::string wanted = identity_line(part);
        if (stored == wanted) continue;
        if (part.first == "problem") throw InputError("is the checkpoint of another problem");
        throw InputError("is the checkpoint of another job: it has '" + printable(stored.substr(0, 100)) +
                         "', and this one has '" + wanted + "'");
    }
    if (const std::string_view extra = take_line(rest); !extra.empty())
        throw InputError("is the checkpoint of another job: it has '" + printable(extra.substr(0, 100)) +
                         "'");
    return std::string(rest);
}

std::string setting_text(const std::optional<Expr>& value) {
    if (!value) return "default";
    const std::string fraction = value->is_number() ? value->value().get_str() : "";
    return !fraction.empty() && fraction.size() <= 40 ? fraction : "digest " + digest_of({&*value, 1});
}

std::string setting_text(std::optional<int> value) { return value ? std::to_string(*value) : "default"; }

}  // namespace

std::string digest_of(std::span<const Expr> expressions) { return fingerprint(expressions, ""); }

Identity identity_of(const Job& job) {
    const RunSettings& settings = job.settings;
    std::string names;
    std::vector<Expr> invariants;
    invariants.reserve(job.problem.invariants.size());
    for (const Invariant& invariant : job.problem.invariants) {
        names += invariant.name + "\n";
        invariants.push_back(invariant.value);
    }
    Identity identity{
        {"problem", fingerprint(job.problem)},
        {"invariants", checksum_of(names + digest_of(invariants))},
        {"run.until", setting_text(settings.until)},
        {"run.method", std::string(name_of(settings.method))},
        {"run.precision", settings.precision.name()},
        {"run.arithmetic", std::string(name_of(settings.arithmetic))},
        {"run.step", setting_text(settings.step)},
        {"run.order", setting_text(settings.order)},
        {"run.max_order", setting_text(settings.max_order)},
        {"run.tolerance", setting_text(settings.tolerance)},
        {"run.absolute_tolerance", setting_text(settings.absolute_tolerance)},
        {"run.stages", std::to_string(settings.stages)},
        {"run.formulation", settings.formulation == Formulation::velocity ? "velocity" : "hamiltonian"},
        {"run.tether", settings.tether ? "true" : "false"}};
    // These have a line only if they are in use, as in a file from before they could be.
    for (auto& [key, value] : changed_keys(settings.numbers)) identity.emplace_back("run." + key, value);
    if (settings.staggered) identity.emplace_back("run.staggered", "true");
    if (const std::string& digest = info_of(settings.method).digest; !digest.empty())
        identity.emplace_back("the method's constants", digest);
    return identity;
}

Checkpoint::Checkpoint(std::string path, const std::string& command, Identity identity, double every_seconds)
    : path_(std::move(path)), identity_(std::move(identity)), interval_(every_seconds) {
    if (path_.empty() || path_ == "-") throw InputError("--checkpoint: name a file");
    identity_.insert(identity_.begin(), {"command", command});
    if (std::error_code ignored; std::filesystem::exists(path_, ignored)) {
        std::string text = read_whole_file(path_, max_checkpoint_bytes);
        try {
            // An empty file, as mktemp makes, holds nothing to lose.
            if (!text.empty()) stored_ = state_in(as_written(std::move(text)), identity_);
        } catch (const InputError& cause) {
            throw InputError(path_ + ": " + cause.what() +
                             ". It was left as it is; remove it, or name another file, to start afresh");
        }
    }
    const AtomicFile can_be_written(path_);
}

bool Checkpoint::due() const { return std::chrono::steady_clock::now() - saved_at_ >= interval_; }

void Checkpoint::save(std::string_view state) {
    std::string text = std::string(checkpoint_title).append(checkpoint_version).append("\n");
    for (const auto& part : identity_) text.append(identity_line(part)).append("\n");
    text.append("\n").append(state);
    text += checksum_line(text);
    write_file(path_, text);
    saved_at_ = std::chrono::steady_clock::now();
}

Monitor Checkpoint::saving(Monitor inner, std::function<std::string()> state) {
    return [this, inner = std::move(inner), state = std::move(state)](double fraction) {
        try {
            if (inner) inner(fraction);
        } catch (const Interrupted&) {
            save(state());
            throw;
        }
        if (due()) save(state());
    };
}

}  // namespace ulpine
