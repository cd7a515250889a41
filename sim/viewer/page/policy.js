// The policy's own state: a clock face if it has hands, and its marks, queues, ghosts and figures.

import { html } from './dom.js';
import { shownFrames } from './machine.js';
import { bitBadge, card, pageLabel, pageList } from './parts.js';
import { count } from './units.js';

/** @import {Clock} from './clock.js' */
/** @import {Path} from './path.js' */
/** @import {Excerpt, PolicyState} from './recording.js' */
/** @import {Scene} from './scene.js' */

/**
 * Under local allocation a policy sees only its own process's frames.
 * @param {Scene} scene
 * @param {PolicyState} state
 */
function framesOf(scene, { process, hands }) {
  const { run, tables } = scene;
  const own = (/** @type {number} */ frame) => {
    const content = tables.frames.get(frame);
    return (content && run.pages[content.page].process === process) || hands.some((hand) => hand.frame === frame);
  };
  return run.policy.local ? shownFrames(scene).filter(own) : shownFrames(scene);
}

/**
 * @param {Scene} scene
 * @param {PolicyState} state
 * @param {number} frames How many are on the face.
 */
function drawFaceKey({ run }, { hands }, frames) {
  const keys = hands.map(({ name, frame }, at) =>
    html('li', {}, html(`span.key.hand-${at}`), `${name} at frame ${count(frame)}`),
  );
  const notes = [frames > 32 && 'outer ring R, inner ring D', !run.machine.whole && 'only the frames in use lately'];
  return html(
    'ul.hands',
    {},
    keys,
    notes.map((note) => note && html('li.quiet', {}, note)),
  );
}

/**
 * @param {Scene} scene
 * @param {PolicyState} state
 * @param {Path} path
 */
function drawMarks(scene, state, path) {
  const marked = scene.residents().filter(([frame]) => scene.tables.marks.has(frame));
  const rows = marked.map(([frame, { page, r }]) =>
    html(
      'li',
      { '.focus': page === path.page, 'data-frame': frame },
      pageLabel(scene.run, page),
      scene.run.policy.reads_r && bitBadge('R', r),
      html('span.mark', {}, scene.tables.marks.get(frame)),
    ),
  );
  const list = html('ol.marks', {}, rows);
  return rows.length > 0 && html('div', {}, html('h4', {}, state.mark_name), list);
}

/**
 * @param {string} name
 * @param {Excerpt} pages
 * @param {string} order
 */
function listHeading(name, { head, skipped, tail }, order) {
  return html('h4', {}, `${name} (${count(head.length + skipped + tail.length)})`, html('span.note', {}, order));
}

/**
 * Each page of a queue has beside it what the policy goes by: R, a mark, and the hand if that runs along the queue.
 * @param {Scene} scene
 * @param {PolicyState} state
 * @param {Path} path
 */
function drawQueues(scene, { queues, hands, mark_name: markName }, path) {
  const { run, tables } = scene;
  const residents = new Map(scene.residents().map(([frame, { page, r }]) => [page, { frame, r }]));
  const extras = (/** @type {number} */ page) => {
    const { frame, r } = residents.get(page) ?? {};
    if (frame === undefined || !r) return [];
    const mark = tables.marks.get(frame);
    return [
      run.policy.reads_r && bitBadge('R', r),
      mark && html('span.mark', { title: markName }, mark),
      hands[0]?.frame === frame && html('span.pointer', {}, '◂ hand'),
    ];
  };
  const order = markName ? `evicting end first; marked: ${markName}` : 'evicting end first';
  return queues.map(({ name, pages }) =>
    html(
      'div.queue',
      {},
      listHeading(name, pages, order),
      pageList(run, pages, (page) => ({ '.current': page === path.page }), extras),
    ),
  );
}

/**
 * @param {Scene} scene
 * @param {PolicyState} state
 * @param {Path} path
 */
function drawGhosts({ run }, { ghosts }, path) {
  return ghosts.map(({ name, pages }) =>
    html(
      'div.ghosts',
      {},
      listHeading(name, pages, 'evicted, oldest first'),
      pageList(run, pages, (page) => ({ '.current': page === path.page })),
    ),
  );
}

/**
 * @param {Scene} scene
 * @param {Path} path
 * @param {Clock} clock
 */
export function drawPolicy(scene, path, clock) {
  const { run } = scene;
  const state = /** @type {PolicyState} */ (scene.tables.policy.get(0));
  const frames = framesOf(scene, state);
  const face = state.hands.length > 0 && state.queues.length === 0 && frames.length > 0;
  const details = [
    state.figures.map(([name, value]) => html('p.figure', {}, name, html('b', {}, value))),
    drawQueues(scene, state, path),
    drawGhosts(scene, state, path),
    state.queues.length === 0 && drawMarks(scene, state, path),
  ]
    .flat()
    .filter(Boolean);
  const note = run.policy.local && run.processes.length > 1 ? `for ${run.processes[state.process]}` : '';
  return card(
    'policy',
    { title: run.policy.name, note, active: path.active === 'policy' },
    html('p.quiet', {}, run.policy.summary),
    face && [clock.draw(scene, frames, state.hands), drawFaceKey(scene, state, frames.length)],
    html('div.scroll.details', { hidden: details.length === 0 }, details),
  );
}
