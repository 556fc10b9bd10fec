// The labelled lines of a summary. Each function gives none where its figures do not apply.

#ifndef MERIT_CLIENT_CLI_VIEWS_FACTS_H_
#define MERIT_CLIENT_CLI_VIEWS_FACTS_H_

#include <optional>
#include <string>

#include "client/cli/views/schedule_view.h"

namespace merit::cli {

// Without text there is no line.
std::string Fact(const Screen& screen, const char* label, const std::string& text,
                 std::optional<Style> style = std::nullopt);

std::string WarningFacts(const Scene& scene);
// The cost, and its parts where it has several.
std::string CostFacts(const Scene& scene);
// Demand, prices and reserve: in all periods, or in the one in focus.
std::string PeriodFacts(const Scene& scene);
// Starts and make-whole payments.
std::string CommitmentFacts(const Scene& scene);
// All that is missed at a price.
std::string ShortageFacts(const Scene& scene);
std::string SearchFacts(const Scene& scene);

}  // namespace merit::cli

#endif  // MERIT_CLIENT_CLI_VIEWS_FACTS_H_
