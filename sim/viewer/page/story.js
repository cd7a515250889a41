// What is happening, in words: the tape of references, the sentence for this step, and the reference's steps so far.

import { html } from './dom.js';
import { actorBadge, card, pageLabel } from './parts.js';
import { count, plural, rounded, time } from './units.js';

/** @import {Scene} from './scene.js' */

const TAPE_REACH = 40;

/**
 * The references around the current one, with each fault marked once it has happened.
 * @param {Scene} scene
 * @param {number[]} ends As referenceEnds() gives them.
 * @param {(reference: number) => void} jump
 */
export function drawTape({ run, index, tables }, ends, jump) {
  const current = ends.findIndex((end) => end >= index);
  const first = Math.max(1, (Math.floor(current / TAPE_REACH) - 1) * TAPE_REACH);
  const cells = ends.slice(first, first + 3 * TAPE_REACH).map((end, offset) => {
    const { page, access, faulted, frame } = run.steps[end];
    const reference = run.window.first + first + offset - 1;
    const outcome = end > index ? '' : faulted ? 'fault' : frame === undefined ? 'refused' : 'hit';
    return html(
      'li',
      {
        '.focus': first + offset === current,
        'data-outcome': outcome,
        title: `reference ${count(reference)}`,
        click: () => jump(reference),
      },
      html('span', {}, pageLabel(run, page ?? 0), access === 'write' && html('sup', {}, 'w')),
      html('small.outcome', {}, outcome),
    );
  });
  const total = html('p.total', {}, html('b', {}, run.policy.name), plural(tables.faults.get(0) ?? 0, 'fault'));
  return html('div.tape', {}, total, html('ol.scroll', {}, cells));
}

/** @param {Scene} scene */
export function drawCaption({ run, step }) {
  const accesses = step.cost / run.machine.baseline_cycles;
  const baseline = run.machine.cached ? 'an L1 cache hit' : 'a memory access';
  const scale = accesses >= 2 && accesses < Infinity && `${rounded(accesses)} × ${baseline}`;
  const cost = step.cost === 0 ? 'no time' : time(run, step.cost);
  return html(
    'div.caption',
    { 'data-kind': step.kind },
    actorBadge(step.kind),
    html('p.sentence', {}, run.sentences[step.sentence]),
    step.kind === 'start'
      ? html('p.cost.free', {}, html('b', {}, 'Press Play, or → to step'))
      : html('p.cost', { '.dear': accesses >= 100, '.free': step.cost === 0 }, html('b', {}, cost), scale),
  );
}

/** @param {Scene} scene */
export function drawLog(scene) {
  const { run } = scene;
  const lines = scene
    .story()
    .map((step) =>
      html(
        'li',
        { '.focus': step === scene.step },
        actorBadge(step.kind),
        html('span', {}, run.sentences[step.sentence]),
        html('span.quiet', {}, step.cost > 0 && time(run, step.cost)),
      ),
    );
  return card('log', { title: 'This reference' }, html('ol.scroll', { tabindex: 0 }, lines));
}
