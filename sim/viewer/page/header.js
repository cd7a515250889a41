import { byId, html } from './dom.js';
import { BITS, bitBadge } from './parts.js';
import { count, plural, size } from './units.js';

/** @import {Bit, Recording, Run} from './recording.js' */

/** @param {Run['window']} window */
function coverage({ first, last, total, cut }) {
  if (last < first) return `The run ended after ${plural(total, 'reference')}, before the window began.`;
  if (first === 1 && last === total) return `The replay covers all ${plural(total, 'reference')}.`;
  const limit = cut && last < total ? ', which is as much as fits' : '';
  const window = `references ${count(first)} to ${count(last)} of ${count(total)}${limit}`;
  return `The replay covers ${window}; --from and --to choose others.`;
}

/**
 * The looks that a bit takes somewhere in the replay.
 * @param {Run[]} runs
 */
function bitsSeen(runs) {
  const changes = runs.flatMap((run) => run.steps.flatMap((step) => step.changes ?? []));
  const frames = changes.flatMap(([table, , value]) => (table === 'frames' && value ? [Object(value)] : []));
  const seen = new Set(frames.flatMap(({ r, d }) => [r, d]));
  return /** @type {Bit[]} */ (Object.keys(BITS)).filter((bit) => seen.has(bit));
}

/**
 * @param {Recording} recording
 * @param {Run['window']} window
 */
export function drawHeader({ runs, version }, window) {
  const [run] = runs;
  const policies = new Intl.ListFormat('en-GB').format(runs.map(({ policy }) => policy.name));
  const title = `${policies} in ${plural(run.machine.frames, 'frame')}`;
  document.title = `${title} · mmusim`;
  byId('title').textContent = title;

  const work = run.processes.length > 1 ? `Processes ${run.processes.join(', ')}` : run.workloads[0];
  const allocation = run.policy.allocation === 'global' ? [] : [`${run.policy.allocation} allocation`];
  byId('work').textContent = byId('work').title = [...allocation, work, `${size(run.machine.page_bits)} pages`].join(
    ' · ',
  );

  byId('coverage').textContent = coverage(window);
  byId('legend').append(...bitsSeen(runs).map((bit) => html('li', {}, bitBadge('R', bit), BITS[bit].meaning)));
  byId('version').textContent = `Recorded by mmusim ${version}.`;
}
