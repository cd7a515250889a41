// The buttons, the scrubber and the keyboard.

import { byId, html, svg } from './dom.js';
import { linkTo } from './link.js';
import { SPEEDS } from './player.js';
import { count } from './units.js';

/** @import {Player} from './player.js' */
/** @import {Stride} from './timeline.js' */

/** @type {Record<string, [Stride, number]>} A presenter's remote sends Page Up and Page Down. */
const MOVES = {
  ArrowRight: ['event', 1],
  ArrowLeft: ['event', -1],
  PageDown: ['event', 1],
  PageUp: ['event', -1],
  'Shift+ArrowRight': ['reference', 1],
  'Shift+ArrowLeft': ['reference', -1],
  r: ['reference', 1],
  'Shift+r': ['reference', -1],
  f: ['fault', 1],
  'Shift+f': ['fault', -1],
};

function toggleTheme() {
  const { style } = document.documentElement;
  const dark = style.colorScheme ? style.colorScheme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  style.colorScheme = dark ? 'light' : 'dark';
}

/** @param {Player} player */
async function copyLink(player) {
  const link = linkTo(player);
  try {
    await navigator.clipboard.writeText(link);
    byId('link').textContent = 'Copied';
  } catch {
    prompt('The link to this step:', link); // The browser keeps this page from the clipboard.
  }
}

/** @param {Player} player */
function connectKeyboard(player) {
  /** @type {Record<string, () => void>} */
  const actions = {
    ' ': () => player.togglePlay(),
    Home: () => player.seek(0),
    End: () => player.seek(player.timeline.end),
    q: () => player.setQuiz(!player.quiz.on),
    t: toggleTheme,
  };
  for (const [key, [stride, direction]] of Object.entries(MOVES)) actions[key] = () => player.move(stride, direction);

  document.addEventListener('keydown', (event) => {
    const target = /** @type {Element} */ (event.target);
    const taken = target.matches('select') || (event.key === ' ' && target.matches('button, summary'));
    const key = (event.shiftKey ? 'Shift+' : '') + (event.key.length === 1 ? event.key.toLowerCase() : event.key);
    if (taken || event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, key)) return;
    event.preventDefault();
    actions[key]();
  });
}

/** @param {Player} player */
function connectStrides(player) {
  for (const button of byId('transport').querySelectorAll('button')) {
    if (!button.dataset.stride) continue;
    const stride = /** @type {Stride} */ (button.dataset.stride);
    const direction = Number(button.dataset.direction);
    button.addEventListener('click', () => player.move(stride, direction));
    // Unlike `disabled`, this leaves the keyboard's focus on the button.
    player.addEventListener('change', () => (button.ariaDisabled = String(!player.canMove(stride, direction))));
  }
}

/** @param {Player} player */
function connectScrubber(player) {
  const { moments, end } = player.timeline;
  const scrubber = /** @type {HTMLInputElement} */ (byId('scrubber'));
  scrubber.max = String(end);
  scrubber.addEventListener('input', () => player.seek(Number(scrubber.value)));
  const ticks = moments.flatMap(({ faults }, at) => (faults ? [`M${at} 0v1`] : []));
  byId('fault-ticks').append(
    svg(
      'svg',
      { viewBox: `0 0 ${Math.max(end, 1)} 1`, preserveAspectRatio: 'none' },
      svg('path', { d: ticks.join('') }),
    ),
  );

  player.addEventListener('change', () => {
    const { reference, event } = player.moment;
    const place =
      event === 0 ? `Before reference ${count(reference)}` : `Reference ${count(reference)}, event ${event}`;
    scrubber.value = String(player.position);
    scrubber.ariaValueText = byId('place').textContent = place;
  });
}

/** @param {Player} player */
export function connectControls(player) {
  connectKeyboard(player);
  connectStrides(player);
  connectScrubber(player);

  const speed = /** @type {HTMLSelectElement} */ (byId('speed'));
  speed.append(...SPEEDS.map((choice) => html('option', { selected: choice === player.speed }, choice.name)));
  speed.addEventListener('change', () => (player.speed = SPEEDS[speed.selectedIndex]));
  byId('play').addEventListener('click', () => player.togglePlay());
  byId('quiz').addEventListener('click', () => player.setQuiz(!player.quiz.on));
  byId('whole-run').addEventListener('click', () => byId('overviews').scrollIntoView({ behavior: 'smooth' }));
  byId('link').addEventListener('click', () => copyLink(player));
  byId('theme').addEventListener('click', toggleTheme);

  player.addEventListener('change', () => {
    const { right, answered } = player.quiz.score();
    byId('play').textContent = player.playing ? 'Pause' : 'Play';
    byId('quiz').textContent = player.quiz.on && answered > 0 ? `Quiz: ${right} of ${answered}` : 'Quiz';
    byId('quiz').ariaPressed = String(player.quiz.on);
    byId('link').textContent = 'Copy link';
  });
}
