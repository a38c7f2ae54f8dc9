// One templated system: run in float128, traced for PS, and given to a floor study as it is.

#include <array>
#include <iostream>
#include <ulpine.hpp>
#include <ulpine/functor.hpp>

struct Pendulum {
    template <class State, class Time>
    void operator()(const State& x, State& dxdt, const Time& /*t*/) const {
        using std::sin;
        dxdt[0] = x[1];
        dxdt[1] = -1.0 * sin(x[0]);
    }
};

int main() {
    std::array<ulpine::Float128, 2> x{1, 0};
    ulpine::integrate(Pendulum(), x, 0, 10, {.method = "rkg", .step = 0.125, .stages = 10});
    std::cout << std::setprecision(28) << x[0] << '\n';

    const std::array start{1.0, 0.0};
    ulpine::Job job;
    job.settings.until = 10;
    job.problem = ulpine::traced_problem(Pendulum(), start);
    job.settings.precision = ulpine::Precision::parse("mpfr:200");
    std::cout << ulpine::to_decimal(ulpine::run(job.problem, job.settings).state[0], 40) << '\n';

    job.problem = ulpine::functor_problem(Pendulum(), start);
    ulpine::FloorOptions options;
    options.grid.precisions = {ulpine::Precision::parse("half"), ulpine::Precision::parse("float")};
    options.grid.methods = {ulpine::find_method("rk4")};
    options.grid.steps = {{ulpine::Expr(1) / 64, "1/64"}};
    for (const ulpine::FloorRow& row : ulpine::study_floor(job, options).rows) {
        std::cout << row.floor.cell.recipe.precision.name() << ": " << ulpine::to_decimal(row.floor.error, 2)
                  << '\n';
    }
}
