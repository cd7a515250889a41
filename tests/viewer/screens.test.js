// The page on each size of screen, for a screen reader, and inside another page.

import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { accessibilityFaults, advance, outOfSight, press, replay, SCREENS, settle } from './browser.js';
import { set, TEXTBOOK } from './program.js';

const PAIR = ['dirty-bit', '--policy', 'clock,enhanced-clock'];
const LARGE = set('workload={pattern: uniform, pages: 200, references: 100, copies: 2}', 'mmu.format=sv48');

describe('on each screen', () => {
  for (const [name, screen] of Object.entries(SCREENS)) {
    test(`nothing spills sideways on a ${name}, and a large screen needs no scrolling`, async () => {
      for (const words of [TEXTBOOK, LARGE, PAIR]) {
        const { page } = await replay(words, { screen, link: 'ref=999' });
        for (const view of ['policy', 'machine']) {
          await settle(page);
          const spills = await page.$$eval('html, .card, .caption, #dock', (boxes) =>
            boxes.filter((box) => box.scrollWidth > box.clientWidth + 1).map((box) => box.className || box.tagName),
          );
          assert.deepEqual(spills, [], `${words} in the ${view} view`);
          if (name !== 'phone') assert.deepEqual(await outOfSight(page, '.pane:not([hidden]) .card, #help'), []);
          await press(page, 'v');
        }
      }
    });

    test(`on a ${name}, the quiz shows the policy that it is asking about`, async () => {
      const { page } = await replay(PAIR, { screen, link: 'quiz' });
      await page.getByLabel('Ask “hit or fault?”').uncheck();
      await press(page, 'End');
      for (const policy of ['clock', 'enhanced-clock']) {
        assert.equal(await page.innerText('.prompt'), `Which page will ${policy} evict?`);
        assert.equal(await page.textContent('.pane.asking:not([hidden]) h2'), policy);
        assert.deepEqual(await outOfSight(page, '.prompt, .asking:not([hidden]) tbody .current'), []);
        await page.getByRole('button', { name: 'Show me' }).click();
      }
      assert.equal(await page.locator('.pane:visible').count(), name === 'phone' ? 1 : 2);
    });
  }

  test('on a small laptop, the quiz hides no frame', async () => {
    for (const view of ['policy', 'machine']) {
      const link = `ref=8&view=${view}&quiz`;
      const { page } = await replay(['--refs', '1 2 3 4 5 6 7 8 9', '--frames', '8'], { screen: SCREENS.laptop, link });
      await press(page, 'f');
      await press(page, 'End');
      assert.match(await page.innerText('.prompt'), /Which page/);
      assert.deepEqual(await outOfSight(page, '.frame, .frame-table tbody .current, .clock'), []);
    }
  });

  test('on a phone, the sentence and the part that it describes are both in sight', async () => {
    for (const view of ['policy', 'machine']) {
      const { page } = await replay(TEXTBOOK, { screen: SCREENS.phone, link: `ref=3&view=${view}` });
      for (let kind; kind !== 'retire';) {
        ({ kind } = await advance(page, 'ArrowRight'));
        assert.deepEqual(await outOfSight(page, '.caption, .card.active'), [], kind ?? '');
      }
    }
  });

  test("lesson 7's comparison of aging and NFU can be read on a projector", async () => {
    const words = ['aging', '--refs', 'a*6 b c d b c d b c d', '--frames', '3', ...set('os.tick=2 refs')];
    const { page } = await replay([...words, '--policy', 'aging,nfu'], { screen: SCREENS.projector, link: 'ref=15' });
    assert.deepEqual(await outOfSight(page, '.marks li, .sentence'), []);
  });

  test("lesson 18's generations stay in sight beside the clock", async () => {
    const loop = Array.from({ length: 30 }, (_, at) => at % 9).join(' ');
    const words = ['linux', '--policy', 'clock,linux-mglru', '--frames', '8', '--refs', loop];
    for (const screen of [SCREENS.projector, SCREENS.laptop, SCREENS.monitor]) {
      const { page } = await replay(words, { screen, link: 'ref=9' });
      for (let reference = 9; reference <= 23; ++reference) {
        assert.deepEqual(await outOfSight(page, '.queue :is(h4, .chip)'), [], `${reference} at ${screen.width}px`);
        await press(page, 'r');
      }
    }
  });
});

describe('axe-core finds nothing', () => {
  const cases = {
    'a clock': { words: ['reference-bit'], link: 'ref=9&event=3&view=policy' },
    'the machine': { words: ['page-fault', ...set('mmu.format=sv39')], link: 'ref=4&event=12' },
    'a quiz on two policies': { words: [...TEXTBOOK, '--policy', 'aging,arc'], link: 'ref=4&event=1&view=policy&quiz' },
    'eight processes': {
      words: ['--refs', '1 2w', '--frames', '9', ...set('workload.copies=8')],
      link: 'ref=12&event=2',
    },
  };
  for (const [name, { words, link }] of Object.entries(cases)) {
    test(`in ${name}, light or dark`, async () => {
      const { page } = await replay(words, { link });
      assert.deepEqual(await accessibilityFaults(page), []);
      await page.emulateMedia({ colorScheme: 'dark' });
      assert.deepEqual(await accessibilityFaults(page), []);
    });
  }
});

test('inside another page, under a strict content security policy, it has no title and tells its place', async () => {
  const { page, file } = await replay(TEXTBOOK);
  const body = readFileSync(file, 'utf8');
  const hash = (/** @type {RegExp} */ part) =>
    `'sha256-${createHash('sha256')
      .update(body.match(part)?.[1] ?? '')
      .digest('base64')}'`;
  const policy = `default-src 'none'; script-src ${hash(/type="module">([^]*?)<\/script>/)}; style-src ${hash(/<style>([^]*?)<\/style>/)}`;
  const host = `<iframe src="/replay#ref=99&embedded" width="900" height="700"></iframe>
    <script>addEventListener('message', ({ data }) => (document.title = data.place))</script>`;
  // The browser is offline, and these two answers are all that it gets.
  await page.route('http://localhost/', (route) => route.fulfill({ contentType: 'text/html', body: host }));
  await page.route('http://localhost/replay', (route) =>
    route.fulfill({ contentType: 'text/html', body, headers: { 'Content-Security-Policy': policy } }),
  );
  await page.goto('http://localhost/');
  const frame = page.frameLocator('iframe');
  assert.match(await frame.locator('.sentence').innerText(), /^Reference 20 /);
  assert.deepEqual(
    [await frame.locator('#theme').isVisible(), await frame.locator('#notice').innerText(), await page.title()],
    [false, '', ''],
  );
  assert.equal((await frame.locator('.titles').boundingBox())?.width, 1);
  await frame.getByRole('button', { name: 'Previous ref' }).click();
  await page.waitForFunction(() => document.title === 'ref=19&view=policy');
  await page.unrouteAll();
});
