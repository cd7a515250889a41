/** @import {Run} from './recording.js' */

/**
 * @typedef {object} Moment
 * @property {number} reference
 * @property {number} event Within the reference, from 1. It is 0 before the window's first event.
 * @property {number[]} steps The step that each run is at.
 * @property {boolean} endsReference
 * @property {boolean} faults Whether some run has just taken a page fault.
 */

/** @typedef {'event' | 'reference' | 'fault'} Stride */

/**
 * The step at which each reference of the window ends, after that of the window's start.
 * @param {Run} run
 */
export function referenceEnds(run) {
  return run.steps.flatMap((step, index) => (step.kind === 'retire' || step.kind === 'start' ? [index] : []));
}

/**
 * The references that every run recorded. Their windows start together, but one may fill up sooner.
 * @param {Run[]} runs
 */
function sharedWindow(runs) {
  return runs.map((run) => run.window).reduce((shortest, window) => (window.last < shortest.last ? window : shortest));
}

/** Every moment of the replay. Runs keep in lockstep by reference: one with fewer events waits for the others. */
export class Timeline {
  /** @type {Moment[]} */
  moments = [];

  /** @param {Run[]} runs */
  constructor(runs) {
    this.window = sharedWindow(runs);
    const { first, last } = this.window;
    this.moments.push({ reference: first, event: 0, steps: runs.map(() => 0), endsReference: true, faults: false });

    const ends = runs.map(referenceEnds);
    for (let reference = first; reference <= last; reference++) {
      const spans = ends.map((list) => ({ before: list[reference - first], end: list[reference - first + 1] }));
      const events = Math.max(...spans.map(({ before, end }) => end - before));
      for (let event = 1; event <= events; event++) {
        const steps = spans.map(({ before, end }) => Math.min(before + event, end));
        const faults = runs.some((run, at) => run.steps[steps[at]].kind === 'fault');
        this.moments.push({ reference, event, steps, endsReference: event === events, faults });
      }
    }
  }

  get end() {
    return this.moments.length - 1;
  }

  /**
   * Where a stride from a position lands, or null if there is none that way.
   * @param {number} position
   * @param {Stride} stride
   * @param {number} direction 1 or -1.
   */
  stride(position, stride, direction) {
    for (let at = position + direction; at >= 0 && at <= this.end; at += direction) {
      const moment = this.moments[at];
      if (stride === 'event' || (stride === 'reference' ? moment.endsReference : moment.faults)) return at;
    }
    return null;
  }

  /**
   * The position of an event, or the nearest before it. Without an event, that of the reference's end.
   * @param {number} reference
   */
  find(reference, event = Infinity) {
    const reached = (/** @type {Moment} */ moment) =>
      moment.reference < reference || (moment.reference === reference && moment.event <= event);
    return Math.max(0, this.moments.findLastIndex(reached));
  }
}
