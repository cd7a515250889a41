#pragma once

#include "sim/workload/trace/format.h"

// Finding a trace's format. Where two are possible, these throw hw::InputError with the flags that settle it.
namespace mmusim::sim {

Sample take_sample(std::unique_ptr<ByteSource> text, const std::string& name);

// By an extension, behind those of compression; null if the name says nothing.
const TraceFormat* format_by_name(std::string_view path);

const TraceFormat& detect_text_format(const Sample& sample, const Trace& trace);
const TraceFormat& detect_binary_format(std::string_view start, const Trace& trace);

}  // namespace mmusim::sim
