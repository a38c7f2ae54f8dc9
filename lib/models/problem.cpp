#include "lib/models/problem.hpp"

#include "lib/base/digest.hpp"
#include "lib/expr/constant.hpp"
#include "lib/expr/transform.hpp"

namespace ulpine {
namespace {

// Hashes each node once, from its operands' digests.
class Digester {
public:
    std::string operator()(const Expr& e) {
        if (e.is_number()) return e.value().get_str();
        if (e.kind() != Expr::Kind::operation)
            return "#" + std::to_string(static_cast<int>(e.kind())) + "." + std::to_string(e.index());
        if (const auto found = done_.find(e.identity()); found != done_.end()) return found->second;
        const std::string left = (*this)(e.left());
        const std::string right = (*this)(e.right());
        return done_[e.identity()] =
                   "@" + long_digest_of(std::string(name_of(e.op())) + "(" + left + "," + right + ")");
    }

private:
    std::unordered_map<const void*, std::string> done_;
};

}  // namespace

int Particle::charge_sign() const { return constant_sign(charge); }

Expr Particle::time_unit() const { return gamma * (mass / (exact_sign(charge) * charge * field_unit)); }

Expr at_start(const System& system, const Expr& expression) {
    return Substitution([&](const Expr& leaf) -> Expr {
        if (leaf.kind() == Expr::Kind::time) return system.start;
        if (leaf.kind() == Expr::Kind::time_remainder) return 0;
        return leaf.index() < std::ssize(system.initial) ? system.initial.at(leaf.index()) : leaf;
    })(expression);
}

std::string fingerprint(const Problem& problem) {
    const System& system = problem.system;
    Digester digest;
    std::string text = digest(system.start);
    for (int i = 0; i < system.size(); ++i) {
        text +=
            "\n" + system.names[i] + " " + digest(system.derivatives[i]) + " " + digest(system.initial[i]);
    }
    for (const Event& event : system.events) {
        text += "\n" + event.name + " " + digest(event.when) + " " +
                std::to_string(static_cast<int>(event.direction)) + (event.stop ? " stop" : "");
        for (const auto& [variable, value] : event.set)
            text += " set " + std::to_string(variable) + " " + digest(value);
        for (const Expr& time : event.at) text += " at " + digest(time);
        if (event.every) text += " every " + digest(*event.every);
    }
    if (problem.particle) {
        const Expr time_unit = problem.particle->time_unit();
        text += "\n" + digest(time_unit) + " " + digest(problem.particle->length_unit);
    }
    return long_digest_of(text);
}

std::string fingerprint(std::span<const Expr> expressions, const std::string& name) {
    const std::size_t count = expressions.size();
    Problem holder;
    holder.system = {
        std::vector(count, name), {expressions.begin(), expressions.end()}, std::vector<Expr>(count), 0, {}};
    return fingerprint(holder);
}

}  // namespace ulpine
