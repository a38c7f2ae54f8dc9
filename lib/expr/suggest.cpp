#include "lib/expr/suggest.hpp"

#include <algorithm>
#include <vector>

#include "lib/base/text.hpp"

namespace ulpine {
namespace {

// Insertions, deletions, changes and swaps of neighbours; case is free.
std::size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
    for (std::size_t i = 0; i <= a.size(); ++i) {
        for (std::size_t j = 0; j <= b.size(); ++j) {
            cost[i][j] = i + j;
            if (i == 0 || j == 0) continue;
            const std::size_t change = lowered(a[i - 1]) == lowered(b[j - 1]) ? 0 : 1;
            cost[i][j] = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + change});
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
            }
        }
    }
    return cost[a.size()][b.size()];
}

}  // namespace

std::string suggestion(std::string_view mistyped, std::span<const std::string> known) {
    if (mistyped.size() > 64) return {};
    const std::string* nearest = nullptr;
    std::size_t least = 2 + mistyped.size() / 3;
    for (const std::string& name : known) {
        if (name.size() > mistyped.size() + least) continue;
        const std::size_t distance = edit_distance(mistyped, name);
        if (distance < least || (distance == least && nearest != nullptr && mistyped.starts_with(name))) {
            least = distance;
            nearest = &name;
        }
    }
    return nearest == nullptr ? "" : "; did you mean '" + *nearest + "'?";
}

std::string alternatives(std::span<const std::string> names) {
    std::string text;
    for (std::size_t i = 0; i < names.size(); ++i) {
        if (i > 0) text += i + 1 == names.size() ? " or " : ", ";
        text += names[i];
    }
    return text;
}

std::string in_quotes(std::string_view text) {
    std::string result = "'";
    while (!text.empty() && result.size() < 80) {
        const std::size_t length = character_length(text);
        const bool control = length == 1 && (text[0] < ' ' || text[0] == 0x7f);
        result += length == 0 || control ? "?" : text.substr(0, length);
        text.remove_prefix(std::max<std::size_t>(length, 1));
    }
    return result + (text.empty() ? "'" : "...'");
}

}  // namespace ulpine
