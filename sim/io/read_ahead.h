#pragma once

#include <memory>

#include "sim/io/byte_source.h"

namespace mmusim::sim {

// Reads `source` on a second thread, so that decompression overlaps simulation. An exception arrives in its turn,
// after the bytes before it. The thread ends with the result, which therefore waits for a read: give it no pipe.
std::unique_ptr<ByteSource> read_ahead(std::unique_ptr<ByteSource> source);

}  // namespace mmusim::sim
