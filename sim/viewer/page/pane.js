import { Clock } from './clock.js';
import { html, redraw, revealFocus } from './dom.js';
import { drawEviction, drawLruOrder } from './hindsight.js';
import { drawMachine } from './machine.js';
import { usualLabelWidth } from './parts.js';
import { pathOf } from './path.js';
import { drawPolicy } from './policy.js';
import { drawQuestion } from './question.js';
import { drawCaption, drawLog, drawTape } from './story.js';
import { referenceEnds } from './timeline.js';

/** @import {Player} from './player.js' */

/**
 * Everything about one run, drawn again whenever the player moves.
 * @param {Player} player
 * @param {number} at The run's place among the runs.
 */
export function createPane(player, at) {
  const scene = player.scenes[at];
  const { first, last } = player.timeline.window;
  const ends = referenceEnds(scene.run).slice(0, last - first + 2);
  const clock = new Clock();
  const { frames } = scene.run.machine;
  const panels = html('div.panels', { '.few': frames <= 8, '.many': frames > 8, '.crowded': frames > 24 });
  panels.style.setProperty('--usual-letters', String(usualLabelWidth(scene.run)));
  // A screen reader hears only of changes within an element that stays.
  const spoken = html('p.unseen', { 'aria-live': 'polite' });

  // In the quiz, a click on a frame answers with its page.
  panels.addEventListener('click', (event) => {
    const question = player.quiz.current(at, player.position);
    const frame = /** @type {Element} */ (event.target).closest('.frame:not(.free), .hour:not(.free)');
    const content = frame && scene.tables.frames.get(Number(frame.getAttribute('data-frame')));
    if (content && question && question.answer === undefined) player.answer(question, content.page);
  });

  player.addEventListener('change', () => {
    const path = pathOf(scene);
    const question = player.quiz.current(at, player.position);
    panels.classList.toggle('asking', !!question && question.answer === undefined);
    redraw(panels, [
      drawTape(scene, ends, (reference) => player.seek(player.timeline.find(reference))),
      html(
        'div.telling',
        {},
        drawCaption(scene),
        question && drawQuestion(scene, question, (page) => player.answer(question, page)),
      ),
      drawPolicy(scene, path, clock),
      drawMachine(scene, path),
      drawLruOrder(scene, path),
      drawEviction(scene),
      drawLog(scene),
    ]);
    requestAnimationFrame(() => revealFocus(panels));
    spoken.textContent = scene.run.sentences[scene.step.sentence];
  });
  return html('article.pane', { 'aria-label': scene.run.policy.name }, panels, spoken);
}
