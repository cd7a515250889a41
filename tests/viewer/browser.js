// Opens replay pages in headless Chromium, and reads what they draw.

import assert from 'node:assert/strict';
import { existsSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { after, afterEach } from 'node:test';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { FOLDER, PROGRAM, succeed } from './program.js';

/** @import {Page} from 'playwright-core' */

function findChromium() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const found = process.env.CHROMIUM ?? names.flatMap((name) => folders.map((at) => join(at, name))).find(existsSync);
  if (!found) throw new Error('Chromium is not on PATH: install it, or set CHROMIUM to its path');
  return found;
}

const browser = await chromium.launch({
  executablePath: findChromium(),
  args: [
    '--disable-gpu',
    '--disable-quic',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
  ],
});
const context = await browser.newContext({
  viewport: { width: 1600, height: 900 },
  offline: true,
  reducedMotion: 'reduce',
});
context.setDefaultTimeout(20_000);
after(() => browser.close());

/** @type {string[]} Every test fails if its page logs an error, or asks for anything outside itself. */
const complaints = [];
context.on('weberror', (error) => complaints.push(String(error.error().stack)));
context.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
context.on('request', (request) => request.isNavigationRequest() || complaints.push(request.url().slice(0, 80)));
afterEach(() => assert.deepEqual(complaints.splice(0), []));

const page = await context.newPage();
let replays = 0;

/**
 * Runs `mmusim run` with these words, and opens its replay.
 * @param {string[]} words
 * @param {string} [input]
 */
export async function replay(words, input) {
  const file = join(FOLDER, `replay-${++replays}.html`);
  const { stdout, stderr } = succeed(PROGRAM, ['run', ...words, '--html', file, '--json', '-'], input);
  const url = pathToFileURL(file).href;
  await page.goto(url);
  return { page, url, file, bytes: statSync(file).size, result: JSON.parse(stdout), warnings: stderr };
}

/**
 * Presses a key some number of times, and reports what each pane draws after each press. It all happens inside the
 * page, because a round trip for each press would be slow.
 * @param {Page} page
 * @param {string} key With "Shift+" in front, if wanted.
 * @param {number} times
 */
export function press(page, key, times = 1) {
  return page.evaluate(
    ({ key, shiftKey, times }) => {
      const all = (/** @type {Element} */ root, /** @type {string} */ selector) => [...root.querySelectorAll(selector)];
      const texts = (/** @type {Element} */ root, /** @type {string} */ selector) =>
        all(root, selector).map((element) => element.textContent ?? '');
      const bits = (/** @type {Element} */ holder) => ({
        referenced: holder.querySelector('[data-bit=R]:is(.mmu-set, .kernel-set)') !== null,
        dirty: holder.querySelector('[data-bit=D]:is(.mmu-set, .kernel-set)') !== null,
      });
      const contents = (/** @type {Element[]} */ holders, /** @type {string} */ name) =>
        holders.map((holder) => (holder.matches('.free') ? null : { page: texts(holder, name)[0], ...bits(holder) }));

      const read = (/** @type {Element} */ pane) => ({
        kind: pane.querySelector('.caption')?.getAttribute('data-kind'),
        sentence: texts(pane, '.sentence')[0],
        cost: texts(pane, '.cost b')[0],
        cycle: Number(texts(pane, '.cycle')[0].replaceAll(',', '')),
        faults: parseInt(pane.querySelector('.total')?.lastChild?.textContent?.replaceAll(',', '') ?? ''),
        outcome: pane.querySelector('.tape .focus')?.getAttribute('data-outcome'),
        frames: contents(all(pane, '.frame'), 'bdi'),
        face: contents(all(pane, '.hour'), '.name'),
        hands: all(pane, '.hand')
          .map((hand) => Number(hand.getAttribute('data-frame')))
          .reverse(),
        valid: all(pane, '.pte:not(.invalid)').map((row) => ({ page: texts(row, 'bdi')[0], ...bits(row) })),
        tlb: texts(pane, '.tlb .entry bdi'),
        walk: texts(pane, '.walk .read b'),
        lit: all(pane, '.machine .card.lit h3').map((heading) => heading.firstChild?.textContent),
        lru: texts(pane, '.lru bdi'),
        choices: texts(pane, '.choices bdi'),
        queues: all(pane, '.queue').map((queue) => texts(queue, 'bdi')),
        marks: texts(pane, '.policy .mark'),
      });
      return Array.from({ length: times }, () => {
        document.body.dispatchEvent(new KeyboardEvent('keydown', { key, shiftKey, bubbles: true }));
        return all(document.body, '.pane').map(read);
      });
    },
    { key: key.replace('Shift+', ''), shiftKey: key.startsWith('Shift+'), times },
  );
}

/**
 * What the first pane draws after the last of some presses.
 * @param {Page} page
 * @param {string} key
 */
export async function advance(page, key, times = 1) {
  return (await press(page, key, times))[times - 1][0];
}
