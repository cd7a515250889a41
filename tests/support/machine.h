#pragma once

#include <functional>
#include <string>

#include "sim/machine/machine.h"

namespace mmusim::test {

sim::Config config_of(const std::string& yaml);

// Runs the machine in a child, since SystemC elaborates once in a process.
sim::Result run_machine(const std::string& yaml, const sim::RunOptions& options = {});

// Runs a test's body in a child, where it may build SystemC modules. Its failed expectations become the test's, and so
// does any warning from SystemC.
void in_own_simulation(const std::function<void()>& body);

}  // namespace mmusim::test
