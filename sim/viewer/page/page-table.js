import { html } from './dom.js';
import { bitBadge, card, pageLabel } from './parts.js';
import { plural } from './units.js';

/** @import {Path} from './path.js' */
/** @import {Frame, Run} from './recording.js' */
/** @import {Scene} from './scene.js' */

// A window with more pages than this lists only the resident ones and the current one.
const MOST_ABSENT_PAGES = 40;

/**
 * @param {Run} run
 * @param {number[]} pages
 */
export function inPageOrder(run, pages) {
  return pages.sort((a, b) => {
    const [first, second] = [run.pages[a], run.pages[b]];
    return first.process - second.process || Number(BigInt(first.number) - BigInt(second.number));
  });
}

/**
 * One line for each level of the table, filled in as the walk reads it.
 * @param {Run} run
 * @param {Path} path
 */
function drawWalk({ machine }, { entries }) {
  const lines = Array.from({ length: machine.levels }, (_, level) => {
    const entry = entries.findLast((step) => step.level === level);
    const name = html('span', {}, machine.levels > 1 ? `level ${level}` : 'entry');
    if (!entry) return html('li', {}, name, level < (entries[0]?.level ?? 0) && html('span', {}, 'in the walk cache'));
    return html(
      'li.read',
      { '.bad': !entry.valid, title: `${entry.address} holds ${entry.value}` },
      name,
      html('span.address', {}, `[${entry.index}]`),
      html('b', {}, entry.valid ? '✓ valid' : '✗ invalid'),
    );
  });
  return html('ol.walk', {}, lines);
}

/**
 * @param {Scene} scene
 * @param {number} page
 * @param {[number, Frame] | undefined} resident
 */
function entryCells({ tables }, page, resident) {
  if (!resident) {
    const slot = tables.slots.get(page);
    return [html('td', {}, 0), html('td.quiet', { colspan: 3 }, slot === undefined ? '—' : `swap slot ${slot}`)];
  }
  const [frame, { r, d }] = resident;
  return [1, bitBadge('R', r), bitBadge('D', d), frame].map((cell) => html('td', {}, cell));
}

/**
 * @param {Scene} scene
 * @param {Path} path
 */
export function drawPageTable(scene, path) {
  const { run } = scene;
  const residents = new Map(scene.residents().map((resident) => [resident[1].page, resident]));
  const pages = new Set(residents.keys());
  if (path.page !== undefined) pages.add(path.page);
  if (run.pages.length <= MOST_ABSENT_PAGES && run.machine.whole) {
    run.pages.forEach((_, page) => pages.add(page));
  }
  const rows = inPageOrder(run, [...pages]).map((page) =>
    html(
      'tr.pte',
      { '.focus': page === path.page, '.invalid': !residents.has(page) },
      html('td', {}, pageLabel(run, page)),
      entryCells(scene, page, residents.get(page)),
    ),
  );
  const head = html(
    'thead',
    {},
    html(
      'tr',
      {},
      ['page', 'V', 'R', 'D', 'frame'].map((name) => html('th', {}, name)),
    ),
  );
  const { format, levels } = run.machine;
  const note = format === 'generic' ? plural(levels, 'level') : format;
  return card(
    'table',
    { title: 'Page table', note, lit: path.entries.length > 0, active: path.active === 'table' },
    drawWalk(run, path),
    html('div.scroll', {}, html('table', {}, head, html('tbody', {}, rows))),
  );
}
