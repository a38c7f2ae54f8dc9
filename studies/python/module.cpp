// ulpine._core: scenarios and the studies, as flags in and typed answers out. The package around it does the
// rest.

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "lib/expr/suggest.hpp"
#include "lib/table/input/array_source.hpp"
#include "precision/errors.hpp"
#include "precision/float_mode.hpp"
#include "studies/api/catalog.hpp"
#include "studies/common/problem_flags.hpp"
#include "studies/python/ensemble_answer.hpp"
#include "studies/python/stepping.hpp"
#include "studies/scenarios/built_in.hpp"
#include "studies/sweep/sweep.hpp"
#include "studies/validate/answer.hpp"

namespace py = pybind11;

namespace ulpine::detail::inline of_python {
namespace {

using GivenFlags = std::vector<std::pair<std::string, std::string>>;
using GivenColumns = std::vector<std::tuple<std::string, py::buffer, std::string>>;  // name, values, dtype
using GivenSolution = std::pair<GivenColumns, std::string>;  // with the solver's failure, if any

// A file's name, or a line quoted from it, need not be UTF-8.
py::str python_text(std::string_view text) {
    return py::reinterpret_steal<py::str>(
        PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "replace"));
}

const Study& study_named(const std::string& name) {
    for (const Study& study : all_studies()) {
        if (study.name == name) return study;
    }
    throw InputError("there is no study " + in_quotes(name));
}

// Each flag, and whether it may be repeated. A sweep also takes those of the study that it runs.
std::map<std::string, bool> flags_of(const std::string& name, const std::string& swept) {
    const Study& study = study_named(name);
    std::map<std::string, bool> repeated;
    const auto add = [&](const std::vector<OptionSpec>& specs) {
        for (const OptionSpec& spec : specs) repeated[spec.name] = spec.repeated;
    };
    if (study.takes_problem) add(flags::problem_options());
    if (!swept.empty()) add(swept_options(swept));
    add(study.options);
    return repeated;
}

// Keeps the arrays' memory in place while the GIL is released.
class HeldColumns {
public:
    HeldColumns(const GivenSolution& solution, const std::string& label) {
        const auto& [columns, failure] = solution;
        TableLayout layout{label, "arrays", {}, {}};
        layout.solver_failure = failure;
        std::vector<ArrayColumn> arrays;
        for (const auto& [name, values, type] : columns) {
            const py::buffer_info& view = views_.emplace_back(values.request());
            if (view.ndim != 1 || view.size != views_[0].size)
                throw InputError(label + ": each variable needs one value for each time");
            layout.columns.push_back({name, {}});
            arrays.push_back(
                {static_cast<const char*>(view.ptr), view.strides[0], ElementType::from_numpy(type)});
        }
        rows = std::make_unique<ArraySource>(std::move(layout), std::move(arrays), views_.at(0).size);
    }

    std::unique_ptr<RowSource> rows;

private:
    std::vector<py::buffer_info> views_;
};

// An answer's JSON, with its numbers still typed.
struct TypedData {
    Json json;
};

// The tree in Python's types, with NumPy numbers for typed ones and a matrix for packed rows.
template <class Float>
py::object python_tree(const Json& json) {
    if (json.is_binary() || is_packed_rows(json)) {
        const std::vector<Float> values = floats_in<Float>(json);
        const py::bytearray bytes(reinterpret_cast<const char*>(values.data()),
                                  values.size() * sizeof(Float));
        const py::object array =
            py::module_::import("numpy").attr("frombuffer")(bytes, py::format_descriptor<Float>::format());
        return json.is_binary() ? py::object(array[py::int_(0)])
                                : array.attr("reshape")(-1, json[1].flatten().size());
    }
    if (json.is_array()) {
        py::list items;
        for (const Json& item : json) items.append(python_tree<Float>(item));
        return items;
    }
    if (json.is_object()) {
        py::dict parts;
        for (const auto& part : json.items())
            parts[python_text(part.key())] = python_tree<Float>(part.value());
        return parts;
    }
    if (json.is_string()) return python_text(json.get<std::string>());
    if (json.is_boolean()) return py::bool_(json.get<bool>());
    if (json.is_number_integer()) return py::int_(json.get<long>());
    return json.is_null() ? py::object(py::none()) : py::float_(json.get<double>());
}

// What a signal handler raised during the present call of this thread, as KeyboardInterrupt is.
std::optional<py::error_already_set>& raised() {
    thread_local std::optional<py::error_already_set> error;
    return error;
}

// The monitor of every call. ulpine._exit.check raises in a daemon thread once the interpreter is ending.
void check_python(double /*fraction*/) {
    const py::gil_scoped_acquire locked;
    try {
        if (!raised() && PyErr_CheckSignals() != 0) throw py::error_already_set();
        if (!raised()) py::module_::import("ulpine._exit").attr("check")();
    } catch (py::error_already_set& error) {
        raised().emplace(std::move(error));
    }
    if (raised()) throw Interrupted();
}

// Does the work without the GIL. Python's own exception wins, even if the work has gone on to a result.
void released(const std::function<void()>& work) {
    std::exception_ptr thrown;
    try {
        const py::gil_scoped_release unlocked;
        const DefaultFloatMode mode;
        work();
    } catch (const std::exception&) {
        thrown = std::current_exception();
    }
    if (auto error = std::exchange(raised(), std::nullopt)) throw std::move(*error);
    if (thrown) std::rethrow_exception(thrown);
}

Request request_for(const Scenario& scenario, const GivenFlags& given) {
    Request request{.scenario = scenario, .progress = {check_python}, .typed = true};
    for (const auto& [flag, value] : given) request.options.add(flag, value);
    request.threads = static_cast<int>(request.options.whole_number("--threads", 1, 4096).value_or(0));
    flags::apply(request.options, request.scenario);
    return request;
}

py::tuple python_answer(const std::function<Answer()>& work) {
    Answer result;
    released([&] { result = work(); });
    result.json["warnings"] = result.warnings;
    return py::make_tuple(TypedData{std::move(result.json)}, python_text(result.text),
                          static_cast<int>(result.status), python_text(result.failure));
}

// For work that is no listed study, the checks and the warnings that this one would get.
Answer as_if_listed(const std::string& name, const Request& request, const std::function<Answer()>& work) {
    Study checks = study_named(name);
    checks.answer = [](const Request& /*request*/) { return Answer(); };
    const std::vector<std::string> warnings = answer_as_listed(checks, request).warnings;
    Answer answer = work();
    answer.warnings.insert(answer.warnings.begin(), warnings.begin(), warnings.end());
    return answer;
}

py::tuple answer(const std::string& name, const Scenario& scenario, const GivenFlags& given,
                 const std::vector<GivenSolution>& solutions) {
    const Request request = request_for(scenario, given);
    std::vector<HeldColumns> held;
    std::vector<RowSource*> rows;
    for (const GivenSolution& solution : solutions) {
        const std::string label =
            solutions.size() == 1 ? "the arrays" : "solution " + std::to_string(rows.size() + 1);
        rows.push_back(held.emplace_back(solution, label).rows.get());
    }
    return python_answer([&] {
        if (rows.empty()) return study_named(name).answer(request);
        return as_if_listed(name, request, [&] { return validate_answer(request, rows); });
    });
}

py::tuple ensemble(const Scenario& scenario, const GivenFlags& given, const VariedParameters& varied) {
    const Request request = request_for(scenario, given);
    return python_answer(
        [&] { return as_if_listed("run", request, [&] { return ensemble_answer(request, varied); }); });
}

// The variables' names, and the events'.
std::pair<std::vector<std::string>, std::vector<std::string>> names_of(const Scenario& scenario) {
    const System system = resolve(scenario, EndTime::optional).problem.system;
    std::vector<std::string> events;
    std::ranges::transform(system.events, std::back_inserter(events), &Event::name);
    return {system.names, events};
}

void raise_as(const char* type, const std::exception& error) {
    PyErr_SetObject(py::module_::import("ulpine._errors").attr(type).ptr(), python_text(error.what()).ptr());
}

void translate(std::exception_ptr thrown) {
    try {
        std::rethrow_exception(std::move(thrown));
    } catch (const InputError& error) {
        raise_as("InputError", error);
    } catch (const OutputError& error) {
        raise_as("OutputError", error);
    } catch (const Error& error) {
        raise_as("IntegrationError", error);
    }
}

// One more of a table that may repeat. A value in brackets is a list.
void add_table(Scenario& scenario, const std::string& name, const GivenFlags& keys) {
    Scenario::Table& table = scenario.open(name);
    for (const auto& [key, value] : keys) {
        const bool is_list = value.starts_with('[') && value.ends_with(']');
        table.put(
            {key, is_list ? split_list(value.substr(1, value.size() - 2)) : std::vector{value}, is_list, {}});
    }
}

void define_scenario(py::module_& module) {
    py::class_<Scenario>(module, "Scenario")
        .def(py::init<std::string>())
        .def_static("load", load_scenario)
        .def_static("from_toml", Scenario::from_toml)
        .def("set",
             [](Scenario& self, const std::string& path, const std::string& value) { self.set(path, value); })
        .def("get",
             [](const Scenario& self, const std::string& path) {
                 const Scenario::Entry* entry = self.find(path);
                 return entry == nullptr ? std::vector<std::string>() : entry->values;
             })
        .def("has", [](const Scenario& self,
                       const std::string& table) { return !self.table(table).entries.empty(); })
        .def("add_equation", [](Scenario& self, const std::string& text) { self.add_equation(text); })
        .def("add_table", add_table)
        .def("with_flags",
             [](const Scenario& self, const GivenFlags& given) { return request_for(self, given).scenario; })
        .def("names", names_of)
        .def("to_toml", [](const Scenario& self) { return python_text(self.to_toml()); })
        .def(py::pickle(
            [](const Scenario& self) {
                return py::make_tuple(py::bytes(self.to_toml()), py::bytes(self.name()));
            },
            [](const py::tuple& state) {
                return Scenario::from_toml(state[0].cast<std::string>(), state[1].cast<std::string>());
            }));
}

void define_typed_data(py::module_& module) {
    py::class_<TypedData>(module, "TypedData")
        .def("json", [](const TypedData& self) { return json_text(with_decimal_strings(self.json), -1); })
        .def("doubles", [](const TypedData& self) { return python_tree<double>(self.json); })
        .def("long_doubles", [](const TypedData& self) { return python_tree<long double>(self.json); })
        .def("part",
             [](const TypedData& self, const std::string& pointer) {
                 return TypedData{self.json.at(Json::json_pointer(pointer))};
             })
        .def(py::pickle(
            [](const TypedData& self) { return py::bytes(json_bytes(self.json)); },
            [](const py::bytes& bytes) { return TypedData{json_from_bytes(std::string(bytes))}; }));
}

// The package lets one thread at a time use such an object.
void define_stepping(py::module_& module) {
    py::class_<Replay>(module, "Replay").def("rows_at", [](Replay& self, const ExactValues& times) {
        TypedData data;
        released([&] { data.json["samples"] = self.rows_at(times); });
        return data;
    });
    py::class_<SteppedRun>(module, "SteppedRun")
        .def(py::init([](const Scenario& scenario, const GivenFlags& given) {
            return std::make_unique<SteppedRun>(request_for(scenario, given));
        }))
        .def("advance", [](SteppedRun& self, long steps) { released([&] { self.advance(steps); }); })
        .def("present", [](SteppedRun& self) { return TypedData{self.present()}; })
        .def("set_state", &SteppedRun::set_state)
        .def("save", [](SteppedRun& self) { return py::bytes(self.save()); })
        .def("replay", &SteppedRun::replay)
        .def("answer", [](SteppedRun& self) { return python_answer([&] { return self.answer(); }); });
}

}  // namespace
}  // namespace ulpine::detail::inline of_python

PYBIND11_MODULE(_core, module) {
    using namespace ulpine;
    py::register_local_exception_translator(detail::translate);
    detail::define_scenario(module);
    detail::define_typed_data(module);
    detail::define_stepping(module);
    module.def("ensemble", detail::ensemble);
    module.def("studies", [] {
        std::vector<std::string> names;
        std::ranges::transform(all_studies(), std::back_inserter(names), &Study::name);
        return names;
    });
    module.def("answer", detail::answer);
    module.def("flags_of", detail::flags_of);
    module.def("setting_flags", [] {
        std::vector<std::string> names;
        for (const OptionSpec& spec : flags::setting_options()) names.push_back(spec.name);
        return names;
    });
    module.def("as_setting", flags::as_setting);
    module.def("version", version);
}
