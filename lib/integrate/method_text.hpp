#pragma once

#include <functional>

#include "lib/integrate/method_table.hpp"

namespace ulpine {

// A tableau or a splitting as it is typed: constant expressions, by the keys of a method file.
struct MethodText {
    using Row = std::vector<std::string>;

    std::vector<Row> a{};
    std::map<std::string, Row> lists{};  // b, c and b_embedded; or drift and kick
};

// With no name or order yet. An InputError starts with what `place_of` gives for the key at fault.
MethodInfo method_from(const MethodText& text,
                       const std::function<std::string(const std::string& key)>& place_of = std::identity());

}  // namespace ulpine
