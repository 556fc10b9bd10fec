#ifndef MERIT_CLIENT_VIEWS_COMPARISON_VIEW_H_
#define MERIT_CLIENT_VIEWS_COMPARISON_VIEW_H_

#include <string>

#include "client/compare/comparison.h"
#include "client/terminal/screen.h"

namespace merit::cli {

std::string ComparisonView(const Comparison& comparison, const Screen& screen);

}  // namespace merit::cli

#endif  // MERIT_CLIENT_VIEWS_COMPARISON_VIEW_H_
