#include "lib/expr/latex.hpp"

#include <algorithm>
#include <cctype>

namespace ulpine {
namespace {

struct GreekLetter {
    std::string_view letter;
    std::string_view command;
};
constexpr GreekLetter greek_letters[] = {
    {"α", "alpha"}, {"β", "beta"},   {"γ", "gamma"}, {"δ", "delta"}, {"ε", "epsilon"}, {"ζ", "zeta"},
    {"η", "eta"},   {"θ", "theta"},  {"ι", "iota"},  {"κ", "kappa"}, {"λ", "lambda"},  {"μ", "mu"},
    {"ν", "nu"},    {"ξ", "xi"},     {"ρ", "rho"},   {"σ", "sigma"}, {"τ", "tau"},     {"υ", "upsilon"},
    {"φ", "phi"},   {"χ", "chi"},    {"ψ", "psi"},   {"ω", "omega"}, {"Γ", "Gamma"},   {"Δ", "Delta"},
    {"Θ", "Theta"}, {"Λ", "Lambda"}, {"Ξ", "Xi"},    {"Π", "Pi"},    {"Σ", "Sigma"},   {"Φ", "Phi"},
    {"Ψ", "Psi"},   {"Ω", "Omega"}};

// One character of a name, which is removed from it.
std::string take_latex_letter(std::string_view& name) {
    std::size_t length = 1;
    while (length < name.size() && (name[length] & 0xc0) == 0x80) ++length;
    const std::string letter(name.substr(0, length));
    name.remove_prefix(length);
    for (const GreekLetter& greek : greek_letters) {
        if (letter == greek.letter) return "{\\" + std::string(greek.command) + "}";
    }
    if (length > 1) return "\\text{" + letter + "}";
    if (letter == "_") return "\\_";
    return std::isalnum(static_cast<unsigned char>(letter[0])) != 0 ? letter : "?";
}

class LatexPrinter {
public:
    LatexPrinter(std::span<const std::string> symbols, std::size_t limit)
        : symbols_(symbols), limit_(limit) {}

    std::string operator()(const Expr& e) {
        if (used_ > limit_) return "\\dots";
        std::string text = e.kind() == Expr::Kind::operation ? operation(e) : leaf(e);
        used_ += e.kind() == Expr::Kind::operation ? 1 : text.size();
        return text;
    }

private:
    static bool is_signed_or_sum(const Expr& e) {
        return e.is(Op::add) || e.is(Op::subtract) || e.is(Op::negate) || (e.is_number() && e.value() < 0);
    }

    std::string bracketed(const Expr& e) { return "\\left(" + (*this)(e) + "\\right)"; }
    std::string factor(const Expr& e) { return is_signed_or_sum(e) ? bracketed(e) : (*this)(e); }
    std::string base(const Expr& e) {
        const bool whole = e.is_number() && e.value() >= 0 && e.value().get_den() == 1;
        return e.kind() == Expr::Kind::operation || (e.is_number() && !whole) ? bracketed(e) : (*this)(e);
    }

    std::string leaf(const Expr& e) const {
        const auto symbol = [&] {
            const auto index = static_cast<std::size_t>(e.index());
            return index < symbols_.size() ? symbols_[index] : latex_name("y" + std::to_string(index));
        };
        switch (e.kind()) {
            case Expr::Kind::pi: return "\\pi";
            case Expr::Kind::variable: return symbol();
            case Expr::Kind::initial_value: return symbol() + "(0)";
            case Expr::Kind::time: return "t";
            case Expr::Kind::time_remainder: return "\\operatorname{remainder}(t)";
            default: break;
        }
        const Rational& value = e.value();
        if (value.get_den() == 1) return value.get_str();
        const mpz_class top = abs(value.get_num());
        return (value < 0 ? "-\\frac{" : "\\frac{") + top.get_str() + "}{" + value.get_den().get_str() + "}";
    }

    std::string operation(const Expr& e) {
        const Expr& a = e.left();
        const Expr& b = e.right();
        // The left part is made first, so that a cut falls at the end.
        std::string text;
        switch (e.op()) {
            case Op::add:
            case Op::subtract: text = (*this)(a); return text + (e.is(Op::add) ? " + " : " - ") + factor(b);
            case Op::multiply: {
                if (a.is(Op::sign) && a.left().identity() == b.identity())
                    return "\\left|" + (*this)(b) + "\\right|";
                text = factor(a);
                const std::string right = factor(b);
                const bool number = std::isdigit(right[0]) != 0 || right.starts_with("\\frac");
                return text + (number ? " \\cdot " : "\\,") + right;
            }
            case Op::divide: text = (*this)(a); return "\\frac{" + text + "}{" + (*this)(b) + "}";
            case Op::power: text = base(a); return text + "^{" + (*this)(b) + "}";
            case Op::angle:
                text = (*this)(a);
                return "\\operatorname{atan2}\\left(\\left|" + text + "\\right|, " + (*this)(b) + "\\right)";
            case Op::sech_squared: return "\\operatorname{sech}^{2}" + bracketed(a);
            case Op::bessel: return "J_{" + b.value().get_str() + "}" + bracketed(a);
            case Op::negate: return "-" + factor(a);
            case Op::sqrt: return "\\sqrt{" + (*this)(a) + "}";
            case Op::cbrt: return "\\sqrt[3]{" + (*this)(a) + "}";
            default: return "\\operatorname{" + std::string(name_of(e.op())) + "}" + bracketed(a);
        }
    }

    std::span<const std::string> symbols_;
    std::size_t limit_;
    std::size_t used_ = 0;
};

}  // namespace

std::string latex_name(std::string_view name) {
    const std::size_t stem = std::min(name.find('\''), name.size());
    if (stem < name.size())
        return "{" + latex_name(name.substr(0, stem)) + std::string(name.size() - stem, '\'') + "}";
    for (const GreekLetter& greek : greek_letters) {
        if (name == greek.letter || name == greek.command) return "\\" + std::string(greek.command);
    }
    std::string letters;
    while (!name.empty()) letters += take_latex_letter(name);
    return letters.size() == 1 ? letters : "\\mathit{" + letters + "}";
}

std::string number_to_latex(const std::string& number) {
    if (number == "...") return "\\dots";
    if (number == "nan") return "\\text{NaN}";
    if (number.starts_with('-')) return '-' + number_to_latex(number.substr(1));
    if (number == "inf") return "\\infty";
    const std::size_t mark = number.find_first_of("e/");
    if (mark == std::string::npos) return number;
    const std::string before = number.substr(0, mark);
    const std::string after = number.substr(mark + (number[mark + 1] == '+' ? 2 : 1));
    return number[mark] == '/' ? "\\frac{" + before + "}{" + after + "}"
                               : before + " \\times 10^{" + after + "}";
}

std::string to_latex(const Expr& expression, std::span<const std::string> symbols, std::size_t limit) {
    return LatexPrinter(symbols, limit)(expression);
}

}  // namespace ulpine
