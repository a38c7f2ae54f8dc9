// Solvers as users write them, in half, float, double and long double. Nothing here is ulpine's.
// Each line of input asks for a run, and is answered by its rows and an empty line.

#include <cmath>
#include <cstdio>
#include <iostream>
#include <sstream>
#include <string>
#include <valarray>
#include <vector>

namespace {

using Wide = long double;

// Every operation is rounded to 11 bits.
struct Half {
    _Float16 value = 0;

    Half(Wide number = 0) : value(static_cast<_Float16>(static_cast<double>(number))) {}
    explicit operator Wide() const { return static_cast<float>(value); }
    Half operator-() const { return -Wide(*this); }
    Half& operator+=(Half b) { return *this = Wide(*this) + Wide(b); }
    friend Half operator+(Half a, Half b) { return Wide(a) + Wide(b); }
    friend Half operator-(Half a, Half b) { return Wide(a) - Wide(b); }
    friend Half operator*(Half a, Half b) { return Wide(a) * Wide(b); }
    friend Half operator/(Half a, Half b) { return Wide(a) / Wide(b); }
    friend Half sin(Half a) { return std::sin(Wide(a)); }
    friend Half cos(Half a) { return std::cos(Wide(a)); }
    friend Half sqrt(Half a) { return std::sqrt(Wide(a)); }
};
using std::cos, std::sin, std::sqrt;

template <class T>
using Vector = std::valarray<T>;

// slopes(problem, p, t, state) and field(problem, p, state), written from problems.py.
#include "problems.inc"

struct Request {
    int problem = 0;
    std::string method, type, inputs;  // `inputs` is the type that the numbers are first rounded to
    Wide step = 0, jump = 0;
    long steps_per_row = 0, rows = 0, jump_after = 0;
    std::vector<Wide> parameters, start, times;
};

Wide rounded_to(const std::string& type, Wide x) {
    return type == "half" ? Wide(Half(x)) : type == "float" ? float(x) : type == "double" ? double(x) : x;
}

template <class T>
class Solver {
public:
    explicit Solver(const Request& request)
        : request_(request), p_(numbers(request.parameters)), y_(numbers(request.start)) {}

    // Each row has the time as summed step by step, and then the state.
    void run() {
        const T h = T(request_.step);
        T clock(0);
        for (long row = 0, count = 0; row < request_.rows; ++row) {
            print(Wide(clock));
            for (long i = 0; i < request_.steps_per_row; ++i, clock += h) {
                step(T(static_cast<Wide>(count) * request_.step), h);
                if (++count == request_.jump_after) y_[0] += T(request_.jump);
            }
        }
    }

    // Extrapolation of the midpoint rule to order 12, in steps of at most request.step.
    void run_exactly() {
        Wide t = 0;
        for (const Wide end : request_.times) {
            const auto steps = static_cast<long>(std::ceil((end - t) / request_.step));
            for (long i = 0; i < steps; ++i) extrapolate(t + (end - t) * i / steps, (end - t) / steps);
            print(t = end);
        }
    }

private:
    using State = Vector<T>;

    State numbers(const std::vector<Wide>& values) const {
        State all(values.size());
        for (std::size_t i = 0; i < values.size(); ++i) all[i] = T(rounded_to(request_.inputs, values[i]));
        return all;
    }

    void print(Wide time) const {
        std::printf("%.21Lg", time);
        for (const T& value : y_) std::printf(" %.21Lg", Wide(value));
        std::puts("");
    }

    State f(T t, const State& y) const { return slopes(request_.problem, p_, t, y); }

    void extrapolate(T t, T h) {
        std::vector<State> table;
        for (int j = 1; j <= 6; ++j) {
            const T small = h / (2 * j);
            State before(T(0), y_.size()), now = small * f(t, y_);
            for (int i = 1; i < 2 * j; ++i) {
                before += 2 * small * f(t + i * small, State(y_ + now));
                std::swap(before, now);
            }
            for (int k = 1; k < j; ++k) {
                const State better = now + (now - table[k - 1]) / (T(j * j) / ((j - k) * (j - k)) - 1);
                table[k - 1] = now;
                now = better;
            }
            table.push_back(now);
        }
        y_ += table.back();
    }

    void drift(T h) {
        for (std::size_t i = 0; i < y_.size() / 2; ++i) y_[i] += h * y_[i + y_.size() / 2];
    }
    void kick(T t, T h) {
        const State slope = f(t, y_);
        for (std::size_t i = y_.size() / 2; i < y_.size(); ++i) y_[i] += h * slope[i];
    }
    void turn(T h) {
        const auto cross = [](const State& a, const State& b) -> State {
            return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
        };
        const State v{y_[3], y_[4], y_[5]}, t = field(request_.problem, p_, y_) * (h / T(2));
        const State s = t * (T(2) / (T(1) + t[0] * t[0] + t[1] * t[1] + t[2] * t[2]));
        const State change = cross(State(v + cross(v, t)), s);
        for (int i = 0; i < 3; ++i) y_[3 + i] += change[i];
    }

    void step(T t, T h) {
        const std::string& method = request_.method;
        const T half = h / T(2);
        if (method == "leapfrog") return kick(t, half), drift(h), kick(t + h, half);
        if (method == "drift-kick-drift") return drift(half), kick(t + half, h), drift(half);
        if (method == "boris") return drift(half), turn(h), drift(half);
        const State a = f(t, y_);
        State slope = a;
        if (method == "adams" && last_.size() > 0) {
            slope = T(1.5) * a - T(0.5) * last_;
        } else if (method == "heun" || method == "adams") {
            slope = (a + f(t + h, State(y_ + h * a))) / T(2);
        } else if (method != "euler") {
            const State b = slope = f(t + half, State(y_ + half * a));
            if (method == "kutta3") slope = (a + T(4) * b + f(t + h, State(y_ + h * (T(2) * b - a)))) / T(6);
            if (method == "rk4") {
                const State c = f(t + half, State(y_ + half * b));
                slope = (a + T(2) * b + T(2) * c + f(t + h, State(y_ + h * c))) / T(6);
            }
        }
        last_ = a;
        y_ += h * slope;
    }

    const Request& request_;
    State p_, y_, last_;
};

}  // namespace

int main() {
    for (std::string line; std::getline(std::cin, line); std::puts(""), std::fflush(stdout)) {
        std::istringstream words(line);
        Request request;
        words >> request.problem >> request.method >> request.type >> request.inputs >> request.step >>
            request.steps_per_row >> request.rows >> request.jump_after >> request.jump;
        for (std::vector<Wide>* list : {&request.parameters, &request.start, &request.times}) {
            std::size_t count = 0;
            words >> count;
            list->resize(count);
            for (Wide& value : *list) words >> value;
        }
        if (request.method == "exact") {
            Solver<Wide>(request).run_exactly();
        } else if (request.type == "half") {
            Solver<Half>(request).run();
        } else if (request.type == "float") {
            Solver<float>(request).run();
        } else if (request.type == "double") {
            Solver<double>(request).run();
        } else {
            Solver<Wide>(request).run();
        }
    }
}
