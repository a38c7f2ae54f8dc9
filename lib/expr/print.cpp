#include "lib/expr/print.hpp"

namespace ulpine {
namespace {

enum class Binding { sum, product, power, atom };

Binding binding_of(const Expr& e) {
    if (e.is_number()) {
        if (e.value() < 0) return Binding::sum;
        return e.value().get_den() == 1 ? Binding::atom : Binding::product;
    }
    if (e.is(Op::add) || e.is(Op::subtract) || e.is(Op::negate)) return Binding::sum;
    if (e.is(Op::multiply) || e.is(Op::divide)) return Binding::product;
    return e.is(Op::power) ? Binding::power : Binding::atom;
}

struct TextPrinter {
    std::span<const std::string> names;
    std::size_t limit;
    std::string text;

    void print(const Expr& e, Binding at_least = Binding::sum) {
        if (text.size() > limit) return;
        const bool brackets = binding_of(e) < at_least;
        if (brackets) text += '(';
        switch (e.kind()) {
            case Expr::Kind::number: text += e.value().get_str(); break;
            case Expr::Kind::pi: text += "pi"; break;
            case Expr::Kind::variable: text += name(e.index()); break;
            case Expr::Kind::initial_value: text += name(e.index()) + "(0)"; break;
            case Expr::Kind::time: text += 't'; break;
            case Expr::Kind::time_remainder: text += "remainder(t)"; break;
            case Expr::Kind::operation: print_operation(e); break;
        }
        if (brackets) text += ')';
    }

    std::string name(std::size_t index) const {
        return index < names.size() ? names[index] : "y" + std::to_string(index);
    }

    void print_infix(const Expr& e, const char* symbol, Binding left, Binding right) {
        print(e.left(), left);
        text += symbol;
        print(e.right(), right);
    }

    void print_call(std::string_view function, const Expr& argument) {
        text.append(function).append("(");
        print(argument);
        text += ')';
    }

    void print_operation(const Expr& e) {
        switch (e.op()) {
            case Op::add: return print_infix(e, " + ", Binding::sum, Binding::product);
            case Op::subtract: return print_infix(e, " - ", Binding::sum, Binding::product);
            case Op::divide: return print_infix(e, "/", Binding::product, Binding::power);
            case Op::power: return print_infix(e, "^", Binding::atom, Binding::atom);
            case Op::multiply:
                if (e.left().is(Op::sign) && e.left().left().identity() == e.right().identity()) {
                    return print_call("abs", e.right());
                }
                return print_infix(e, "*", Binding::product, Binding::power);
            case Op::negate: text += '-'; return print(e.left(), Binding::product);
            case Op::angle:
                print_call("atan2(abs", e.left());
                text += ", ";
                print(e.right());
                text += ')';
                return;
            case Op::bessel:
                text += "besselj(" + e.right().value().get_str() + ", ";
                print(e.left());
                text += ')';
                return;
            case Op::sech_squared:
                print_call("cosh", e.left());
                text += "^(-2)";
                return;
            default: return print_call(name_of(e.op()), e.left());
        }
    }
};

}  // namespace

std::string to_text(const Expr& expression, std::span<const std::string> names, std::size_t limit) {
    TextPrinter printer{names, limit, {}};
    printer.print(expression);
    if (printer.text.size() > limit) {
        while (limit > 0 && (printer.text[limit] & 0xc0) == 0x80) --limit;  // not inside a UTF-8 character
        printer.text.replace(limit, std::string::npos, "...");
    }
    return printer.text;
}

}  // namespace ulpine
