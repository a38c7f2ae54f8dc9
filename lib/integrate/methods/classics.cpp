#include "lib/integrate/methods/classics.hpp"

#include "lib/integrate/method_text.hpp"

namespace ulpine::detail::inline of_integrate {
namespace {

using Row = MethodText::Row;

MethodInfo tableau(const std::vector<Row>& a, const Row& b) { return method_from({a, {{"b", b}}}); }
MethodInfo splitting(const Row& drift, const Row& kick) {
    return method_from({{}, {{"drift", drift}, {"kick", kick}}});
}
MethodInfo pusher(Pusher kind) { return {.name = {}, .label = {}, .pusher = kind}; }

MethodInfo rk4() {
    MethodInfo method =
        tableau({{}, Row{"1/2"}, Row{"0", "1/2"}, {"0", "0", "1"}}, {"1/6", "1/3", "1/3", "1/6"});
    method.tableau->sums = Tableau::Sums::differences;
    return method;
}

// Dormand and Prince, J. Comput. Appl. Math. 6 (1980).
MethodInfo rk45() {
    MethodInfo method = tableau({{},
                                 Row{"1/5"},
                                 Row{"3/40", "9/40"},
                                 {"44/45", "-56/15", "32/9"},
                                 {"19372/6561", "-25360/2187", "64448/6561", "-212/729"},
                                 {"9017/3168", "-355/33", "46732/5247", "49/176", "-5103/18656"}},
                                {"35/384", "0", "500/1113", "125/192", "-2187/6784", "11/84"});
    method.tableau->sums = Tableau::Sums::differences;
    for (const char* weight :
         {"5179/57600", "0", "7571/16695", "393/640", "-92097/339200", "187/2100", "1/40"})
        method.tableau->b_embedded.emplace_back(weight);
    method.adapts = true;
    method.error_order = 4;
    return method;
}

// Yoshida, Phys. Lett. A 150 (1990).
MethodInfo yoshida4() {
    const std::string outer = "1/(2 - cbrt(2))", inner = "(1 - 2*" + outer + ")";
    const std::string first = outer + "/2", second = "(" + outer + " + " + inner + ")/2";
    return splitting({first, second, second, first}, {outer, inner, outer, "0"});
}

}  // namespace

std::span<const ClassicMethod> classic_methods() {
    static constexpr ClassicMethod rows[] = {
        {"rk4", "RK4", 4, rk4},
        {"rk45", "RK45", 5, rk45},
        {"euler", "Euler", 1, [] { return tableau({Row{}}, {"1"}); }},
        {"heun", "Heun", 2,
         [] {
             return tableau({Row{}, Row{"1"}}, {"1/2", "1/2"});
         }},
        {"midpoint", "midpoint", 2,
         [] {
             return tableau({Row{}, Row{"1/2"}}, {"0", "1"});
         }},
        {"dop853", "DOP853", 8, dop853},
        {"backward-euler", "backward Euler", 1, [] { return tableau({Row{"1"}}, {"1"}); }},
        {"trapezoid", "trapezoid", 2,
         [] {
             return tableau({Row{"0", "0"}, Row{"1/2", "1/2"}}, {"1/2", "1/2"});
         }},
        {"leapfrog", "leapfrog", 2,
         [] {
             return splitting({"0", "1"}, {"1/2", "1/2"});
         }},
        {"yoshida4", "Yoshida 4", 4, yoshida4},
        {"boris", "Boris", 2, [] { return pusher(Pusher::boris); }},
        {"vay", "Vay", 2, [] { return pusher(Pusher::vay); }},
        {"higuera-cary", "Higuera-Cary", 2, [] { return pusher(Pusher::higuera_cary); }},
    };
    return rows;
}

}  // namespace ulpine::detail::inline of_integrate
