#pragma once

// What a study that measures against a reference says of its proof.

#include "lib/reference/error_meter.hpp"
#include "studies/common/flags.hpp"

namespace ulpine::flags {

// For the first line: "lorenz (reference proved)".
inline std::string with_proof_words(const std::string& name, const ProofStatus& status) {
    return name + " (reference " + proof_words(status) + ")";
}

// A sentence, or nothing if there is a proof.
inline std::string why_unproved(const ProofStatus& status) {
    return status.proved ? "" : "The reference has no proof: " + status.failure + ".";
}

inline void add_proof_fields(Json& json, const ProofStatus& status) {
    json["reference"]["proved"] = status.proved;
    json["reference"]["proof_failure"] = status.proved ? Json() : Json(status.failure);
}

// A missing proof is an unmet requirement, not a run that could not go on.
template <auto answer, class... Rest>
Answer answer_or_no_proof(const Request& request, Rest&&... rest) try {
    return answer(request, std::forward<Rest>(rest)...);
} catch (const ProofError& error) {
    return {.status = Status::requirement_unmet, .failure = error.what()};
}

}  // namespace ulpine::flags
