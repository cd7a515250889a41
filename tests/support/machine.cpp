#include "tests/support/machine.h"

#include <gtest/gtest-spi.h>

#include "hw/board.h"
#include "sim/config/settings.h"
#include "sim/machine/child.h"

namespace mmusim::test {

sim::Config config_of(const std::string& yaml) {
  sim::Settings settings;
  settings.load_text(yaml, sim::Origin::file("test.yaml", MMUSIM_SOURCE_DIR "/configs"));
  return settings.resolve();
}

sim::Result run_machine(const std::string& yaml, const sim::RunOptions& options) {
  const sim::Config config = config_of(yaml);
  return sim::simulate_in_child(config, sim::make_workloads(config, [](const std::string&) {}), options);
}

void in_own_simulation(const std::function<void()>& body) {
  const auto work = [&] {
    testing::TestPartResultArray results;
    const testing::ScopedFakeTestPartResultReporter collect(&results);
    hw::silence_systemc_banner();
    body();
    EXPECT_EQ(sc_core::sc_report_handler::get_count(sc_core::SC_WARNING), 0);
    std::string failures;
    for (int at = 0; at < results.size(); ++at) {
      if (results.GetTestPartResult(at).failed()) failures += testing::PrintToString(results.GetTestPartResult(at));
    }
    return failures;
  };
  const std::string failures = sim::Child(work).finish();
  if (!failures.empty()) ADD_FAILURE() << failures;
}

}  // namespace mmusim::test
