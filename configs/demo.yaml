# A million references of GCC's C compiler at work, on the textbook machine.
#
# It touches 480 pages and has 64 frames. traces/record.sh shows how the trace was recorded, with Valgrind.
version: 1
workload:
  trace: traces/cc1.trace.xz
