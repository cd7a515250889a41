import { Quiz } from './quiz.js';
import { Scene } from './scene.js';
import { Timeline } from './timeline.js';

/** @import {Question} from './quiz.js' */
/** @import {Run} from './recording.js' */
/** @import {Stride} from './timeline.js' */

/** @typedef {{name: string, stride: Stride, milliseconds: number}} Speed */

/** @type {Speed[]} */
export const SPEEDS = [
  { name: 'Slow', stride: 'event', milliseconds: 1800 },
  { name: 'Steady', stride: 'event', milliseconds: 600 },
  { name: 'By reference', stride: 'reference', milliseconds: 600 },
  { name: 'Fast', stride: 'reference', milliseconds: 60 },
];

/** Where the replay stands, and every way to move it. It sends a `change` event after each. */
export class Player extends EventTarget {
  position = 0;
  speed = SPEEDS[1];
  playing = false;
  #timer = 0;

  /** @param {Run[]} runs */
  constructor(runs) {
    super();
    this.scenes = runs.map((run) => new Scene(run));
    this.timeline = new Timeline(runs);
    this.quiz = new Quiz(runs, this.timeline);
  }

  get moment() {
    return this.timeline.moments[this.position];
  }

  /** @param {number} position */
  seek(position) {
    this.position = Math.min(position, this.quiz.limit(this.position));
    this.scenes.forEach((scene, at) => scene.seek(this.moment.steps[at]));
    this.dispatchEvent(new Event('change'));
  }

  /**
   * @param {Stride} stride
   * @param {number} direction
   */
  canMove(stride, direction) {
    if (direction > 0 && this.position >= this.quiz.limit(this.position)) return false;
    return this.timeline.stride(this.position, stride, direction) !== null;
  }

  /**
   * @param {Stride} stride
   * @param {number} direction
   */
  move(stride, direction) {
    this.#stop();
    this.seek(this.timeline.stride(this.position, stride, direction) ?? this.position);
  }

  togglePlay() {
    if (this.playing) {
      this.#stop();
      this.seek(this.position);
    } else {
      if (this.position === this.timeline.end) this.seek(0);
      this.#play();
    }
  }

  /** @param {boolean} on */
  setQuiz(on) {
    this.quiz.on = on;
    this.seek(this.position);
  }

  /**
   * @param {Question} question
   * @param {number | null} page
   */
  answer(question, page) {
    question.answer = page;
    this.seek(this.position);
  }

  #play() {
    const next = this.timeline.stride(this.position, this.speed.stride, 1) ?? this.position;
    this.playing = next < Math.min(this.timeline.end, this.quiz.limit(this.position));
    if (this.playing) this.#timer = window.setTimeout(() => this.#play(), this.speed.milliseconds);
    this.seek(next);
  }

  #stop() {
    window.clearTimeout(this.#timer);
    this.playing = false;
  }
}
