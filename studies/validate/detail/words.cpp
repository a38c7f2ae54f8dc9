#include "studies/validate/detail/words.hpp"

#include <fmt/format.h>

#include "precision/mpfr.hpp"

namespace ulpine::detail::validation {

std::string listed(std::span<const std::string> names) {
    const std::size_t shown = names.size() > 9 ? 8 : names.size();
    std::string text;
    for (std::size_t i = 0; i < shown; ++i)
        text += (i == 0 ? "" : i + 1 == names.size() ? " and " : ", ") + names[i];
    return shown == names.size() ? text : text + " and " + std::to_string(names.size() - shown) + " more";
}

std::string digits_text(double digits) { return fmt::format("{:.1f}", std::floor(10 * digits) / 10 + 0.0); }

std::string number_text(double value, int digits) { return fmt::format("{:.{}g}", value, digits); }

std::string time_text(const std::string& time, const std::string& unit) {
    const Mpfr value = from_decimal(time, 64);
    const auto near = static_cast<double>(value);
    const bool short_enough = time.size() <= 12 || !std::isnormal(near);
    return "t = " + (short_enough ? time : number_text(near, 10)) + (unit.empty() ? "" : " " + unit);
}

}  // namespace ulpine::detail::validation
