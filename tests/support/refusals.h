#pragma once

#include <gmock/gmock.h>

#include <string>
#include <utility>
#include <vector>

#include "tests/support/program.h"

namespace mmusim::test {

inline Words joined(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

// Each case adds its flags to the command, which must then end with status 2, a message with the reason, and no output.
inline void expect_refusals(const Program& program, const Words& command,
                            const std::vector<std::pair<Words, std::string>>& cases) {
  for (const auto& [flags, reason] : cases) {
    const Outcome outcome = program.run(joined(command, flags));
    EXPECT_EQ(outcome.status, 2) << reason;
    EXPECT_THAT(outcome.err, testing::HasSubstr(reason));
    EXPECT_EQ(outcome.out, "") << reason;
  }
}

}  // namespace mmusim::test
