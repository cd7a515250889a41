#!/bin/bash
# Records the traces in this folder again: record.sh [PATH TO MMUSIM]
# They were made on Debian 12 (x86-64) with Valgrind 3.19, GCC 12.2, coreutils 9.1 and gzip 1.12. Other versions
# give other addresses, and so other figures than the manual's.
set -euo pipefail

mmusim=$(realpath "$(command -v "${1:-mmusim}")")
traces=$(realpath "$(dirname "$0")")
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cd "$work"

record() {
  env -i PATH=/usr/bin:/bin LC_ALL=C "$mmusim" record -o "$traces/$1.trace.xz" "${@:2}" >/dev/null
}

awk 'BEGIN { x = 1; for (i = 0; i < 12000; i++) { x = x * 16807 % 2147483647; printf "%010d line %d of the sample\n", x, i } }' >lines.txt
awk 'BEGIN { for (i = 0; i < 50; i++) printf "int f%d(int *a, int n) { int s = %d; while (n--) s += a[n] * s; return s; }\n", i, i }' >sums.c

# A compiler at work on one function after another: much code, and data all over its heap.
record cc1 --format addresses --skip 20000000 --references 1000000 -- "$(gcc -print-prog-name=cc1)" -quiet sums.c -o sums.s
# The last passes of a merge sort, which scan two arrays and follow their pointers into the text.
record sort --data-only --skip 5000000 --references 500000 -- sort --parallel=1 lines.txt
# A compressor: a sliding window and hash tables, with a working set that hardly changes.
record gzip --data-only --skip 1000000 --references 500000 -- gzip -1 -c lines.txt
