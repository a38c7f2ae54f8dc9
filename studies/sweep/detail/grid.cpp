#include "studies/sweep/detail/grid.hpp"

#include "precision/errors.hpp"

namespace ulpine::detail::inline of_sweep {

SweepGrid::SweepGrid(const Scenario& scenario, const SweepPlan& plan)
    : base_{.scenario = scenario, .wanted = Wanted::json, .threads = 1, .typed = true} {
    if (plan.vary.empty() && plan.table.empty())
        throw InputError("nothing to sweep: give --vary KEY=A,B,... or --table FILE");
    if (plan.table.empty() && !plan.carry.empty()) throw InputError("--carry: is for a column of --table");
    if (plan.table.empty() && !plan.columns.empty()) throw InputError("--table-columns: is for --table");
    const std::vector<OptionSpec> specs = swept_options(plan.study);
    for (const OptionSpec& spec : specs) {
        for (const std::string& value : plan.study_options.values(spec.name))
            base_.options.add(spec.name, value);
    }
    const KeyFinder finder(scenario, specs);
    if (!plan.table.empty()) axes_.push_back(table_axis(plan, finder));
    for (const std::string& assignment : plan.vary) axes_.push_back(vary_axis(assignment, finder));
    std::vector<SweepKey> keys;
    for (const Axis& axis : axes_) {
        keys.insert(keys.end(), axis.keys.begin(), axis.keys.end());
        if (axis.size > most_sweep_jobs / size_)
            throw InputError("a sweep may have at most " + std::to_string(most_sweep_jobs) + " jobs");
        size_ *= axis.size;
    }
    make_room_for(keys, base_.scenario);
}

std::vector<long> SweepGrid::positions(long index) const {
    std::vector<long> along(axes_.size());
    for (std::size_t axis = axes_.size(); axis-- > 0; index /= axes_[axis].size)
        along[axis] = index % axes_[axis].size;
    return along;
}

std::vector<SweepValue> SweepGrid::values(long index) const {
    const std::vector<long> along = positions(index);
    std::vector<SweepValue> values;
    for (std::size_t i = 0; i < axes_.size(); ++i) {
        const std::vector<SweepKey>& keys = axes_[i].keys;
        for (std::size_t key = 0; key < keys.size(); ++key)
            values.push_back({keys[key].name, keys[key].full_name(), axes_[i].value(along[i], key).shown});
    }
    return values;
}

Request SweepGrid::request(long index) const {
    const std::vector<long> along = positions(index);
    Request request = base_;
    for (std::size_t i = 0; i < axes_.size(); ++i) {
        const std::string place = axes_[i].place(along[i]);
        for (std::size_t key = 0; key < axes_[i].keys.size(); ++key) {
            const AxisValue value = axes_[i].value(along[i], key);
            axes_[i].keys[key].apply(value.exact.empty() ? value.shown : value.exact, place, request.scenario,
                                     request.options);
        }
    }
    return request;
}

void SweepGrid::for_each_choice_of_files(const std::function<void(const Request&)>& visit) const {
    const auto may_name_file = [](const SweepKey& key) {
        return !key.option.empty() || key.path.ends_with(".file") || key.path == "run.method";
    };
    visit(base_);
    for (const Axis& axis : axes_) {
        for (std::size_t key = 0; key < axis.keys.size(); ++key) {
            for (long position = 0; may_name_file(axis.keys[key]) && position < axis.size; ++position) {
                Request request = base_;
                try {
                    axis.keys[key].apply(axis.value(position, key).shown, axis.place(position),
                                         request.scenario, request.options);
                } catch (const InputError&) {
                    continue;
                }
                visit(request);
            }
        }
    }
}

std::string SweepGrid::identity() const {
    Json parts{base_.scenario.to_toml(), base_.options.given()};
    for (const Axis& axis : axes_) {
        for (const SweepKey& key : axis.keys) parts.push_back(key.full_name());
        parts.push_back(axis.identity);
    }
    return json_text(parts, -1);
}

bool SweepGrid::has_option(const std::string& flag) const {
    for (const Axis& axis : axes_) {
        for (const SweepKey& key : axis.keys) {
            if (key.option == flag) return true;
        }
    }
    return base_.options.has(flag);
}

}  // namespace ulpine::detail::inline of_sweep
