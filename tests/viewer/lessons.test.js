// Runs every command in docs/lessons/, and checks each figure under "What to watch" against their results.

import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { FIGURES } from './lesson-figures.js';
import { LESSONS, numbersIn, oneLine, pages, runCommandsIn } from './lesson-pages.js';
import { PROGRAM, succeed } from './program.js';

// The replay shows these lessons' tables. Every other table must come from what the commands print.
const READ_FROM_REPLAY = ['01-page-fault.md'];

for (const file of pages) {
  test(file, () => {
    const page = readFileSync(join(LESSONS, file), 'utf8');
    const results = runCommandsIn(page);
    let unchecked = oneLine(page.match(/^## What to watch$([^]*)^## Exercises$/m)?.[1] ?? '');
    for (const phrase of FIGURES[file.slice(3, -3)](results)) {
      assert.ok(unchecked.includes(phrase), `the program now gives "${phrase}"`);
      unchecked = unchecked.replace(phrase, '');
    }
    const prose = unchecked.replace(/```.*?```|`.*?`|\]\(.*?\)/g, '');
    assert.deepEqual(prose.match(/.{0,25}\b\d.{0,25}/g), null, 'lesson-figures.js does not check these figures');

    if (READ_FROM_REPLAY.includes(file)) return;
    const printed = new Set(results.flatMap((result) => numbersIn(result.printed)));
    const unprinted = numbersIn((page.match(/^\|.*/gm) ?? []).join(' ')).filter((number) => !printed.has(number));
    assert.deepEqual(unprinted, [], 'no command prints these figures');
  });
}

test('the table of every policy in policies.md', () => {
  const section = readFileSync(join(LESSONS, '../policies.md'), 'utf8').split('## Every policy on three programs')[1];
  /** @type {{faults: number, eat_ns: number, settings: Record<string, string>}[]} */
  const runs = runCommandsIn(section)[0].runs;
  const under = (/** @type {string} */ policy) => runs.filter(({ settings }) => settings['os.policy'] === policy);
  const listing = succeed(PROGRAM, ['list', 'policies']).stdout;
  for (const [policy] of listing.matchAll(/(?<=^ {2})\S+/gm)) {
    const cells = under(policy).flatMap((run, trace) => [
      (run.faults / under('opt')[trace].faults).toFixed(2),
      (run.eat_ns / 1000).toFixed(1),
    ]);
    const row = `| ${policy} | ${cells.join(' | ')} |`;
    assert.ok(section.replaceAll(',', '').includes(`\n${row}\n`), `the program gives "${row}"`);
  }
});

test('every lesson has a page, a line in the index and a built-in config', () => {
  const index = readFileSync(join(LESSONS, 'README.md'), 'utf8');
  const listing = succeed(PROGRAM, ['list', 'lessons']).stdout;
  assert.deepEqual(
    pages.map((file) => file.slice(3, -3)),
    Object.keys(FIGURES),
  );
  for (const file of pages) {
    assert.ok(index.includes(`(${file})`), file);
    assert.match(listing, new RegExp(`${file.slice(3, -3)} +Lesson ${parseInt(file)}:`));
  }
});
