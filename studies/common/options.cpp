#include "studies/common/options.hpp"

#include <algorithm>
#include <sstream>

#include "lib/base/text.hpp"
#include "lib/expr/constant.hpp"
#include "lib/expr/parser.hpp"
#include "lib/expr/suggest.hpp"
#include "lib/scenario/scenario.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

std::optional<Expr> constant_in(const std::string& text) {
    try {
        Expr value = parse_constant(text);
        evaluate(value, 53);
        return value;
    } catch (const InputError&) {
        return std::nullopt;
    }
}

}  // namespace

long parse_whole_number(const std::string& text, long least, long most, const std::string& place) {
    const std::optional<Expr> number = constant_in(text);
    if (number && number->is_number()) {
        const Mpfr value = evaluate(*number, 64);
        if (value >= least && value <= most && number->is_number(static_cast<long>(value)))
            return static_cast<long>(value);
    }
    throw InputError(place + ": must be a whole number from " + std::to_string(least) + " to " +
                     std::to_string(most) + ", not " + in_quotes(text));
}

int parse_choice(const std::string& text, const std::vector<std::string>& choices, const std::string& place) {
    const std::string word = lowered(text);
    const auto found = std::find(choices.begin(), choices.end(), word);
    if (found != choices.end()) return static_cast<int>(found - choices.begin());
    throw InputError(place + ": must be " + alternatives(choices) + ", not " + in_quotes(text) +
                     suggestion(word, choices));
}

std::string Options::text(const std::string& name, const std::string& otherwise) const {
    return has(name) ? given_.at(name).back() : otherwise;
}

std::vector<std::string> Options::values(const std::string& name) const {
    return has(name) ? given_.at(name) : std::vector<std::string>{};
}

std::vector<std::string> Options::list(const std::string& name) const {
    std::vector<std::string> parts;
    for (const std::string& value : values(name)) {
        const std::vector<std::string> split = split_list(value);
        if (split.empty() || std::count(split.begin(), split.end(), "") > 0) {
            throw InputError(name + ": the list " + in_quotes(value) + " has an empty item");
        }
        parts.insert(parts.end(), split.begin(), split.end());
    }
    return parts;
}

std::optional<long> Options::whole_number(const std::string& name, long least, long most) const {
    if (!has(name)) return std::nullopt;
    return parse_whole_number(text(name), least, most, name);
}

std::optional<double> Options::estimate(const std::string& name, double least, double most) const {
    if (!has(name)) return std::nullopt;
    if (const std::optional<Expr> number = constant_in(text(name))) {
        const double value = approximate(*number);
        if (value >= least && value <= most) return value;
    }
    std::ostringstream message;
    message.imbue(std::locale::classic());
    message << name << ": must be a number from " << least << " to " << most << ", not "
            << in_quotes(text(name));
    throw InputError(message.str());
}

std::optional<int> Options::choice(const std::string& name, const std::vector<std::string>& choices) const {
    if (!has(name)) return std::nullopt;
    return parse_choice(text(name), choices, name);
}

}  // namespace ulpine
