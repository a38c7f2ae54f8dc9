#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "lib/expr/expr.hpp"

namespace ulpine {

// While `value` is an Expr::parameter it follows its definition; any other value replaces that.
struct Parameter {
    std::string name;
    Expr value;
};

// Gives each expression as it would have been built with these values, and still able to take others.
// Shared parts are rebuilt once, so use one object for a whole system.
class ParameterBinding {
public:
    explicit ParameterBinding(std::vector<Parameter> parameters) : parameters_(std::move(parameters)) {}

    Expr operator()(Expr expression);

private:
    std::vector<Parameter> parameters_;
    std::unordered_map<std::shared_ptr<const Expr::Formula>, std::vector<Expr>> done_;
};

// The value. Whenever it is a constant that fails the test, now or once bound, throws InputError(message).
Expr guarded(const Expr& value, bool (*test)(const Expr&), std::string message);

}  // namespace ulpine
