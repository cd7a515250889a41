// What the policy cannot know: the true LRU order, and what LRU and OPT would have evicted.

import { html } from './dom.js';
import { card, pageLabel, pageList } from './parts.js';
import { count, plural } from './units.js';

/** @import {Path} from './path.js' */
/** @import {Choice, Eviction, Run} from './recording.js' */
/** @import {Scene} from './scene.js' */

/**
 * @param {Scene} scene
 * @param {Path} path
 */
export function drawLruOrder(scene, path) {
  const order = scene.tables.lru.get(0) ?? { head: [], skipped: 0, tail: [] };
  const evicted = new Set(scene.story().flatMap(({ kind, page }) => (kind === 'evict' ? [page] : [])));
  const attributes = (/** @type {number} */ page) => ({
    '.current': page === path.page,
    '.evicted': evicted.has(page),
  });
  return card(
    'lru',
    { title: 'True LRU order', note: 'least recent first' },
    html('div.scroll', {}, pageList(scene.run, order, attributes)),
  );
}

/**
 * @param {Run} run
 * @param {string} name Its class.
 * @param {string} who
 * @param {Choice} choice
 * @param {string} remark
 * @param {number} ties How many pages are as good a choice, because none is used again.
 */
function drawChoice(run, name, who, { page, next_use: next }, remark, ties = 1) {
  const never = ties > 1 ? `never (${count(ties)} tie)` : 'never again';
  return html(
    `tr.${name}`,
    {},
    html('th', {}, who),
    html('td', {}, html('span.chip', {}, pageLabel(run, page))),
    html(
      'td',
      { title: 'The reference at which the page is next used' },
      next === null ? never : `next use ${count(next)}`,
    ),
    html('td.remark', { '.bad': remark.startsWith('≠') }, remark),
  );
}

/**
 * @param {Run} run
 * @param {Eviction} eviction
 */
function drawChoices(run, { victim, lru, opt, rank, never_again: ties }) {
  const agreement = (/** @type {Choice} */ choice) => (choice.page === victim.page ? '= same' : '≠ differs');
  return [
    html(
      'table.choices',
      {},
      drawChoice(run, 'victim', 'The victim', victim, ''),
      drawChoice(run, 'by-lru', 'LRU would take', lru, agreement(lru)),
      drawChoice(run, 'by-opt', 'OPT would take', opt, agreement(opt), ties),
    ),
    rank > 0 && html('p.quiet', {}, `${plural(rank, 'page')} had been unused for longer.`),
  ];
}

/** @param {Scene} scene */
export function drawEviction(scene) {
  const { run } = scene;
  const past = run.steps.slice(0, scene.index + 1);
  const index = past.findLastIndex((step) => step.eviction !== undefined);
  if (index < 0)
    return card('eviction', { title: 'Latest eviction' }, html('p.quiet', {}, 'None in the replay so far.'));
  const reference = run.window.first + past.slice(0, index).filter(({ kind }) => kind === 'retire').length;
  const lit = scene.story().includes(past[index]);
  const heading = { title: 'Latest eviction', note: `at reference ${count(reference)}`, lit };
  return card('eviction', heading, drawChoices(run, run.evictions[past[index].eviction ?? 0]));
}
