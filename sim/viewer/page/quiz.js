/** @import {Kind, Run} from './recording.js' */
/** @import {Timeline} from './timeline.js' */

/**
 * @typedef {object} Question
 * @property {number} run
 * @property {number} victim
 * @property {number} asked The last position before the search for the victim begins.
 * @property {number} revealed The position of the eviction.
 * @property {number | null} [answer] The page that was picked, or null if the student gave up.
 */

/** @type {Kind[]} Seeing any of these would give the victim away. */
const SEARCH = ['inspect', 'spare', 'clear', 'scan', 'tlb-drop'];

/**
 * @param {Run} run
 * @param {number} at The run's place among the runs.
 * @param {Timeline} timeline
 * @returns {Question[]}
 */
function questionsOf(run, at, timeline) {
  /** @type {number[]} The position at which each step is first seen. */
  const positions = [];
  timeline.moments.forEach((moment, position) => (positions[moment.steps[at]] ??= position));

  return run.steps.flatMap((step, index) => {
    if (step.eviction === undefined || index >= positions.length) return [];
    let search = index;
    while (SEARCH.includes(run.steps[search - 1].kind)) search--;
    const victim = run.evictions[step.eviction].victim.page;
    return [{ run: at, victim, asked: positions[search] - 1, revealed: positions[index] }];
  });
}

/** Holds the replay back before each search for a victim, until the student has picked one. */
export class Quiz {
  on = false;

  /**
   * @param {Run[]} runs
   * @param {Timeline} timeline
   */
  constructor(runs, timeline) {
    this.questions = runs.flatMap((run, at) => questionsOf(run, at, timeline)).sort((a, b) => a.asked - b.asked);
  }

  /**
   * The farthest that the replay may go from a position.
   * @param {number} position
   */
  limit(position) {
    if (!this.on) return Infinity;
    return (
      this.questions.find(({ answer, revealed }) => answer === undefined && revealed > position)?.asked ?? Infinity
    );
  }

  /**
   * The question that a run is asking at a position, or has just had answered.
   * @param {number} run
   * @param {number} position
   */
  current(run, position) {
    if (!this.on) return undefined;
    return this.questions.findLast((question) => {
      const last = question.answer === undefined ? question.asked : question.revealed;
      return question.run === run && question.asked <= position && position <= last;
    });
  }

  score() {
    const answered = this.questions.filter(({ answer }) => answer !== undefined);
    return { right: answered.filter(({ answer, victim }) => answer === victim).length, answered: answered.length };
  }
}
