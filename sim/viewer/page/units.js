/** @import {Run} from './recording.js' */

const WHOLE = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });
const THREE_DIGITS = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 3 });

/** @param {number} number */
export function count(number) {
  return WHOLE.format(number);
}

/**
 * @param {number} number
 * @param {string} noun
 */
export function plural(number, noun) {
  return `${count(number)} ${number === 1 ? noun : noun.replace(/y$/, 'ie') + 's'}`;
}

/** @param {number} number */
export function rounded(number) {
  return (number >= 1000 ? WHOLE : THREE_DIGITS).format(number);
}

/** @param {number} share From 0 to 1. */
export function percent(share) {
  if (share > 0 && share < 0.00001) return '<0.001%';
  if (share < 1 && share > 0.9995) return '>99.9%';
  return `${rounded(share * 100)}%`;
}

/** @param {number} nanoseconds */
export function duration(nanoseconds) {
  const units = ['ns', 'µs', 'ms', 's'];
  const power = Math.max(
    0,
    units.findLastIndex((_, at) => nanoseconds >= 0.9995 * 1000 ** at),
  );
  return `${rounded(nanoseconds / 1000 ** power)}\u00a0${units[power]}`;
}

/**
 * @param {Run} run
 * @param {number} cycles
 */
export function time(run, cycles) {
  return duration((cycles * 1e9) / run.machine.clock_hz);
}

/** @param {number} bits The log2 of a size in bytes. */
export function size(bits) {
  return `${2 ** (bits % 10)}\u00a0${['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB', 'EiB'][Math.floor(bits / 10)]}`;
}
