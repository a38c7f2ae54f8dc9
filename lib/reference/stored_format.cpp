#include "lib/reference/stored_format.hpp"

#include "lib/base/atomic_file.hpp"
#include "lib/base/digest.hpp"
#include "lib/expr/constant.hpp"
#include "precision/errors.hpp"
#include "precision/scalar.hpp"

namespace ulpine {
namespace {

// Version 2 adds `proved`.
constexpr int stored_version = 2;
constexpr std::size_t max_stored_bytes = std::size_t{1} << 30;
constexpr int max_stored_depth = 16;

// Every number of an anchor is a binary fraction, held exactly: hexadecimal digits, "p", a power of two.
std::string binary_text(const Expr& number) {
    const mpz_class& numerator = number.value().get_num();
    const auto shift = static_cast<long>(mpz_sizeinbase(number.value().get_den_mpz_t(), 2)) - 1;
    if (numerator == 0) return "0";
    const auto zeros = static_cast<long>(mpz_scan1(numerator.get_mpz_t(), 0));
    return mpz_class(numerator >> zeros).get_str(16) + "p" + std::to_string(zeros - shift);
}

Expr binary_number(const Json& cell) {
    const auto text = cell.get<std::string>();
    return exactly(detail::parse_exact_text(text, 4 * static_cast<long>(text.size()) + 4));
}

Json binary_texts(const std::vector<Expr>& numbers) {
    Json texts = Json::array();
    for (const Expr& number : numbers) texts.push_back(binary_text(number));
    return texts;
}

// Of the values, whatever the spacing and the order of keys.
std::string stored_checksum(const Json& stored) {
    Json values =
        Json::array({stored.at("version").get<int>(), stored.at("problem"), stored.at("digits").get<int>()});
    if (stored.at("version") != 1) values.push_back(stored.at("proved"));
    for (const Json& anchor : stored.at("anchors")) {
        for (const char* key : {"t", "state", "error"}) values.push_back(anchor.at(key));
    }
    return checksum_of(json_text(values, -1));
}

// The "stored" object alone: the rest may be large. Throws an InputError with the cause alone.
Json stored_part(const std::string& text) {
    const std::string not_stored =
        "is not a stored reference; make one with `ulpine reference --output FILE.json`";
    if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF"))
        throw InputError("is UTF-16; save it as UTF-8");
    const std::size_t first = text.find_first_not_of(" \t\r\n\xEF\xBB\xBF");
    if (first == std::string::npos || text[first] != '{') throw InputError(not_stored);
    const auto keep = [&](int depth, Json::parse_event_t event, const Json& parsed) {
        if (depth > max_stored_depth) throw InputError(not_stored);
        return depth != 1 || event != Json::parse_event_t::key || parsed == "stored";
    };
    Json document = Json::parse(text, keep);
    if (!document.contains("stored")) throw InputError(not_stored);
    return std::move(document["stored"]);
}

StoredReference stored_in(const std::string& text, const Problem& problem) {
    const Json stored = stored_part(text);
    if (const int version = stored.at("version").get<int>(); version < 1 || version > stored_version) {
        throw InputError("is a stored reference of format " + std::to_string(version) +
                         ", and this ulpine reads formats 1 to " + std::to_string(stored_version));
    }
    if (stored.at("checksum") != stored_checksum(stored))
        throw InputError("is damaged: its checksum does not match");
    if (stored.at("problem") != fingerprint(problem)) {
        throw InputError(
            "is the reference of another problem: the equations, the start or the events differ from those "
            "under its key \"scenario\"");
    }
    StoredReference reference{
        {}, stored.at("digits").get<int>(), {}, stored.at("version") != 1 && stored.at("proved").get<bool>()};
    for (const Json& entry : stored.at("anchors")) {
        StoredReference::Anchor& anchor = reference.anchors.emplace_back();
        anchor.t = binary_number(entry.at("t"));
        for (int i = 0; i < problem.system.size(); ++i) {
            anchor.state.push_back(binary_number(entry.at("state").at(i)));
            anchor.error.push_back(binary_number(entry.at("error").at(i)));
        }
    }
    return reference;
}

}  // namespace

Json stored_json(const Problem& problem, const ReferenceSolution& solution) {
    Json stored{{"version", stored_version},
                {"problem", fingerprint(problem)},
                {"digits", solution.digits},
                {"proved", solution.proof.proved}};
    Json& entries = stored["anchors"] = Json::array();
    for (const auto& anchor : solution.anchors) {
        entries.push_back({{"t", binary_text(anchor.t)},
                           {"state", binary_texts(anchor.state)},
                           {"error", binary_texts(anchor.error)}});
    }
    const std::string checksum = stored_checksum(stored);
    stored["checksum"] = checksum;
    return stored;
}

StoredReference read_reference(const std::string& path, const Problem& problem) {
    const std::string text = read_whole_file(path, max_stored_bytes);
    try {
        StoredReference reference = stored_in(text, problem);
        reference.path = path;
        return reference;
    } catch (const InputError& cause) {
        throw InputError(path + ": " + cause.what());
    } catch (const Json::parse_error& cause) {
        throw InputError(path + ": is damaged: its JSON breaks off or goes wrong at byte " +
                         std::to_string(cause.byte));
    } catch (const Json::exception&) {
        throw InputError(path + ": is damaged: a part of it is missing or of another type");
    }
}

}  // namespace ulpine
