#pragma once

#include <array>
#include <optional>
#include <string>

#include "lib/expr/constant.hpp"
#include "lib/expr/parameter.hpp"
#include "lib/expr/suggest.hpp"
#include "lib/models/units.hpp"
#include "precision/errors.hpp"

namespace ulpine {

// A constant, in SI if it came with a unit.
struct Measure {
    Expr value;
    bool has_unit = false;

    // In multiples of `unit`, which a bare value already is.
    Expr in(const Expr& unit) const { return has_unit ? value / unit : value; }
};

// A table of a scenario, as a model sees it. Every failure names the place and the key.
class KeyReader {
public:
    virtual ~KeyReader() = default;

    virtual bool has(const std::string& key) const = 0;
    // These need the key to be there. Without a dimension, a unit is refused.
    virtual const std::string& text(const std::string& key) const = 0;
    virtual Expr expression(const std::string& key) const = 0;
    virtual Measure measure(const std::string& key,
                            std::optional<Dimension> dimension = std::nullopt) const = 0;
    // As measure(), but it may depend on the variables and the time.
    virtual Measure function(const std::string& key, Dimension dimension) const = 0;
    virtual std::array<Measure, 3> vector(const std::string& key, Dimension dimension) const = 0;
    virtual std::size_t choice(const std::string& key, const std::vector<std::string>& names) const = 0;
    // Of the file that the key names.
    virtual std::string path(const std::string& key) const = 0;
    // Nothing if the key is absent.
    virtual std::optional<int> whole_number(const std::string& key, int lowest, int highest) const = 0;

    Measure positive(const std::string& key, std::optional<Dimension> dimension = std::nullopt) const {
        const auto [value, has_unit] = measure(key, dimension);
        return {guarded(
                    value, [](const Expr& e) { return constant_sign(e) > 0; }, must_be(key, "positive")),
                has_unit};
    }

    // "PLACE: TABLE.KEY: CAUSE".
    virtual std::string fault(const std::string& key, const std::string& cause) const = 0;
    std::string must_be(const std::string& key, const std::string& expected) const {
        return fault(key, "must be " + expected + ", not " + in_quotes(text(key)));
    }
    [[noreturn]] void fail(const std::string& key, const std::string& cause) const {
        throw InputError(fault(key, cause));
    }

    // Runs the action, and gives any InputError the key's place.
    template <class Action>
    auto at(const std::string& key, Action action) const {
        try {
            return action();
        } catch (const InputError& error) {
            fail(key, error.what());
        }
    }
};

}  // namespace ulpine
