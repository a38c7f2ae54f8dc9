// ulpine._core: scenarios and the studies, as flags in and typed answers out. The package around it does the
// rest.

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "lib/expr/suggest.hpp"
#include "lib/table/input/array_source.hpp"
#include "precision/errors.hpp"
#include "studies/api/catalog.hpp"
#include "studies/common/problem_flags.hpp"
#include "studies/scenarios/built_in.hpp"
#include "studies/validate/answer.hpp"

namespace py = pybind11;

namespace ulpine::detail::inline of_python {
namespace {

using GivenFlags = std::vector<std::pair<std::string, std::string>>;
using GivenColumns = std::vector<std::tuple<std::string, py::buffer, std::string>>;  // name, values, dtype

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

std::map<std::string, bool> flags_of(const std::string& study) {
    std::map<std::string, bool> repeated;
    for (const auto* specs : {&flags::problem_options(), &study_named(study).options}) {
        for (const OptionSpec& spec : *specs) repeated[spec.name] = spec.repeated;
    }
    return repeated;
}

// Keeps the arrays' memory in place while the GIL is released.
class HeldColumns {
public:
    explicit HeldColumns(const GivenColumns& columns) {
        TableLayout layout{"the arrays", "arrays", {}, {}};
        std::vector<ArrayColumn> arrays;
        for (const auto& [name, values, type] : columns) {
            const py::buffer_info& view = views_.emplace_back(values.request());
            if (view.ndim != 1 || view.size != views_[0].size)
                throw InputError("the arrays: each variable needs one value for each time");
            layout.columns.push_back({name, {}});
            arrays.push_back(
                {static_cast<const char*>(view.ptr), view.strides[0], ElementType::from_numpy(type)});
        }
        if (!views_.empty()) rows.emplace(std::move(layout), std::move(arrays), views_[0].size);
    }

    std::optional<ArraySource> rows;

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
    if (json.is_structured()) {
        py::dict parts;
        for (const auto& part : json.items())
            parts[python_text(part.key())] = python_tree<Float>(part.value());
        return json.is_array() ? py::object(py::list(parts.attr("values")())) : py::object(parts);
    }
    if (json.is_string()) return python_text(json.get<std::string>());
    if (json.is_boolean()) return py::bool_(json.get<bool>());
    if (json.is_number_integer()) return py::int_(json.get<long>());
    return json.is_null() ? py::object(py::none()) : py::float_(json.get<double>());
}

py::tuple answer(const std::string& name, const Scenario& scenario, const GivenFlags& given,
                 const GivenColumns& columns) {
    Request request{.scenario = scenario, .typed = true};
    for (const auto& [flag, value] : given) request.options.add(flag, value);
    request.threads = static_cast<int>(request.options.whole_number("--threads", 1, 4096).value_or(0));
    HeldColumns held(columns);
    std::optional<py::error_already_set> raised;  // by a signal handler, as KeyboardInterrupt is
    request.progress.monitor = [&](double /*fraction*/) {
        const py::gil_scoped_acquire locked;
        if (!raised && PyErr_CheckSignals() != 0) raised.emplace();
        if (raised) throw Interrupted();
    };
    Answer result;
    try {
        const py::gil_scoped_release released;
        flags::apply(request.options, request.scenario);
        result = held.rows ? validate_answer(request, *held.rows) : study_named(name).answer(request);
        result.json["warnings"] = result.warnings;
    } catch (const Interrupted&) {
        if (!raised) throw;
    }
    if (raised) throw std::move(*raised);
    return py::make_tuple(TypedData{std::move(result.json)}, python_text(result.text),
                          static_cast<int>(result.status), python_text(result.failure));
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

void add_event(Scenario& scenario, const GivenFlags& keys) {
    Scenario::Table& event = scenario.open("events");
    for (const auto& [key, value] : keys)
        event.put({key, key == "at" ? split_list(value) : std::vector{value}, key == "at", {}});
}

}  // namespace
}  // namespace ulpine::detail::inline of_python

PYBIND11_MODULE(_core, module) {
    using namespace ulpine;
    py::register_local_exception_translator(detail::translate);
    py::class_<Scenario>(module, "Scenario")
        .def(py::init<std::string>())
        .def_static("load", load_scenario)
        .def_static("from_toml", Scenario::from_toml)
        .def("set",
             [](Scenario& self, const std::string& path, const std::string& value) { self.set(path, value); })
        .def("add_equation", [](Scenario& self, const std::string& text) { self.add_equation(text); })
        .def("add_event", detail::add_event);
    using detail::TypedData;
    py::class_<TypedData>(module, "TypedData")
        .def("json", [](const TypedData& self) { return json_text(with_decimal_strings(self.json), -1); })
        .def("doubles", [](const TypedData& self) { return detail::python_tree<double>(self.json); })
        .def("long_doubles",
             [](const TypedData& self) { return detail::python_tree<long double>(self.json); })
        .def(py::pickle(
            [](const TypedData& self) { return py::bytes(json_bytes(self.json)); },
            [](const py::bytes& bytes) { return TypedData{json_from_bytes(std::string(bytes))}; }));
    module.def("answer", detail::answer);
    module.def("flags_of", detail::flags_of);
    module.def("version", version);
}
