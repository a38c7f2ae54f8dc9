#include "studies/api/functor.hpp"

namespace ulpine::detail::inline of_api {

Problem problem_of(Functor functor, std::vector<Expr> initial, const Expr& start) {
    // Whatever needs the equations themselves must fail, and not solve others.
    const Expr no_value = Expr::unsimplified(Op::log, -1, -1);
    Problem problem =
        make_problem([&](const Expr&, const auto&, auto& slopes) { std::ranges::fill(slopes, no_value); },
                     std::move(initial));
    problem.system.start = start;
    problem.system.functor = std::make_shared<Functor>(std::move(functor));
    return problem;
}

RunSettings settings_of(const FunctorSettings& settings, const Expr& start, const Expr& end, int bits) {
    RunSettings result;
    result.precision = {ScalarKind::mpfr, bits};
    result.method = find_method(settings.method);
    result.until = end;
    result.step = settings.step;
    result.tolerance = settings.tolerance;
    result.absolute_tolerance = settings.absolute_tolerance;
    result.stages = settings.stages;
    result.arithmetic = settings.arithmetic;
    result.numbers.compensated = settings.compensated;
    if (!settings.step || constant_sign(*settings.step) == 0) return result;
    // Ten steps of the double 0.3 fall short of 3 by a rounding. An eleventh is not what anyone wants.
    const Mpfr steps = abs(evaluate((end - start) / *settings.step, 128)), whole = round(steps);
    if (steps > whole && steps - whole < ldexp(whole, -50)) result.step = (end - start) / exactly(whole);
    return result;
}

}  // namespace ulpine::detail::inline of_api
