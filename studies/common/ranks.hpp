#pragma once

#include "lib/jobs/jobs.hpp"
#include "studies/common/study.hpp"

namespace ulpine {

// study.answer(request) under run_on_ranks(). All but the lead rank run the study in silence, without
// --output and --report, and get no answer.
inline std::optional<Answer> answer_on_ranks(const Study& study, Request request) {
    std::optional<Answer> answer;
    run_on_ranks([&] {
        if (is_lead_rank()) return void(answer = study.answer(request));
        request.progress = {};
        request.print = {};
        request.options.remove("--output");
        request.options.remove("--report");
        study.answer(request);
    });
    return answer;
}

}  // namespace ulpine
