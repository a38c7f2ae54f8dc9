#include "lib/reference/detail/estimate.hpp"

namespace ulpine::detail::reference {

double shortfall_of(const Estimate& estimate, double scale, int digits) {
    if (estimate.is_exact()) return zero_log_size;
    if (estimate.is_resolved()) return estimate.error - log_size(estimate.value) + bits_for(digits);
    // A pilot run sees a small value as zero. Only a run that has the digits may ask for twice as many.
    const double to_scale = estimate.error - scale + bits_for(digits);
    if (to_scale > 0) return to_scale;
    return estimate.error - std::min(scale, 0.0) + bits_for(2.0 * digits + 100) + 4;
}

double digits_of(const Estimate& estimate, double scale) {
    if (estimate.is_exact()) return -zero_log_size;
    return ((estimate.is_resolved() ? log_size(estimate.value) : scale) - estimate.error) / bits_per_digit -
           1;
}

std::string short_decimal(const Mpfr& value, int digits) {
    std::string text = to_decimal(value, digits);
    const std::size_t end = std::min(text.find('e'), text.size());
    if (text.find('.') == std::string::npos) return text;
    std::size_t last = text.find_last_not_of('0', end - 1);
    if (text[last] == '.') --last;
    return text.erase(last + 1, end - last - 1);
}

void transfer(Archive& archive, Point& point) {
    archive(point.t.value, point.t.error);
    archive.resize(point.state);
    for (Estimate& estimate : point.state) archive(estimate.value, estimate.error);
}

void transfer(Archive& archive, std::vector<Point>& points) {
    archive.resize(points);
    for (Point& point : points) transfer(archive, point);
}

}  // namespace ulpine::detail::reference
