import { html } from './dom.js';
import { inPageOrder } from './page-table.js';
import { pageLabel } from './parts.js';

/** @import {Question} from './quiz.js' */
/** @import {Scene} from './scene.js' */

/**
 * @param {Scene} scene
 * @param {Question} question
 */
function candidates(scene, { victim }) {
  const { run } = scene;
  const own = (/** @type {number} */ page) => run.pages[page].process === run.pages[victim].process;
  const pages = scene
    .residents()
    .filter(([, { page, locked }]) => !locked && (!run.policy.local || own(page)))
    .map(([, { page }]) => page);
  // Of a large memory the victim may not be on show yet.
  return run.machine.whole ? pages : inPageOrder(run, [...new Set([...pages, victim])]);
}

/**
 * Asks for the next victim, or says how the answer went.
 * @param {Scene} scene
 * @param {Question} question
 * @param {(page: number | null) => void} answer
 */
export function drawQuestion(scene, question, answer) {
  const { run } = scene;
  if (question.answer === undefined) {
    const buttons = candidates(scene, question).map((page) =>
      html('button.chip', { click: () => answer(page) }, pageLabel(run, page)),
    );
    return html(
      'div.question',
      { 'data-asked': question.asked },
      html('p', {}, `Which page will ${run.policy.name} evict?`),
      html('div.chips', {}, buttons),
      html('button.skip', { click: () => answer(null) }, 'Show me'),
    );
  }
  const right = question.answer === question.victim;
  const verdict = right
    ? ['✓ Right. ']
    : question.answer === null
      ? []
      : ['✗ Not ', pageLabel(run, question.answer), '. '];
  return html(
    'div.question.answered',
    { '.right': right },
    html('p', {}, verdict, 'The victim is page ', pageLabel(run, question.victim), '.'),
    html('span', {}, scene.step.kind !== 'evict' && 'Step on to see why.'),
  );
}
