// The address bar always holds a link to the step on show: #ref=12&event=3, with &quiz in quiz mode.

import { byId } from './dom.js';
import { count } from './units.js';

/** @import {Player} from './player.js' */

// Browsers refuse a page that rewrites its address many times a second.
const SETTLE_MILLISECONDS = 150;

/** @param {Player} player */
export function linkTo(player) {
  const { reference, event } = player.moment;
  return new URL(`#ref=${reference}&event=${event}${player.quiz.on ? '&quiz' : ''}`, location.href).href;
}

/** @param {Player} player */
function follow(player) {
  const parts = new URLSearchParams(location.hash.slice(1));
  const number = (/** @type {string} */ name) => (/^\d+$/.test(parts.get(name) ?? '') ? Number(parts.get(name)) : null);
  player.quiz.on = false;
  const reference = number('ref');
  player.seek(player.timeline.find(reference ?? 0, number('event') ?? Infinity));
  player.setQuiz(parts.has('quiz'));
  if (reference !== null && reference !== player.moment.reference) {
    byId('notice').textContent = `The link is to reference ${count(reference)}, which is not in this replay. `;
  }
}

/** @param {Player} player */
export function connectLink(player) {
  follow(player);
  window.addEventListener('hashchange', () => follow(player));
  let timer = 0;
  player.addEventListener('change', () => {
    byId('notice').textContent = '';
    window.clearTimeout(timer);
    timer = window.setTimeout(() => history.replaceState(null, '', linkTo(player)), SETTLE_MILLISECONDS);
  });
}
