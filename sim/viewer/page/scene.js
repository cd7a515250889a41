/** @import {Change, Run, Tables} from './recording.js' */

/** The machine as it stood after one step of a run. It moves by applying and undoing the recorded changes. */
export class Scene {
  /** @type {Tables} */
  tables = {
    frames: new Map(),
    marks: new Map(),
    tlb: new Map(),
    slots: new Map(),
    disk: new Map(),
    policy: new Map(),
    lru: new Map(),
    faults: new Map(),
  };

  /** @type {Change[][]} For each step applied, the changes that undo it. */
  #undo = [];

  /** @param {Run} run */
  constructor(run) {
    this.run = run;
    this.seek(0);
  }

  get index() {
    return this.#undo.length - 1;
  }

  get step() {
    return this.run.steps[this.index];
  }

  /** @param {number} index */
  seek(index) {
    while (this.index < index) this.#undo.push(this.#apply(this.run.steps[this.index + 1].changes ?? []));
    while (this.index > index) this.#apply(this.#undo.pop() ?? []);
  }

  /** The frames that hold a page now, in order. */
  residents() {
    return [...this.tables.frames].filter(([, content]) => !content.evicted).sort(([a], [b]) => a - b);
  }

  /** The steps of the current reference so far. */
  story() {
    const { steps } = this.run;
    let first = this.index;
    while (first > 0 && !['retire', 'start'].includes(steps[first - 1].kind)) first--;
    return steps.slice(first, this.index + 1);
  }

  /**
   * @param {Change[]} changes
   * @returns {Change[]} Their inverse.
   */
  #apply(changes) {
    const inverse = changes.map(([name, key, value]) => {
      const table = /** @type {Map<number, unknown>} */ (this.tables[name]);
      const before = table.get(key) ?? null;
      if (value === null) table.delete(key);
      else table.set(key, value);
      return /** @type {Change} */ ([name, key, before]);
    });
    return inverse.reverse();
  }
}
