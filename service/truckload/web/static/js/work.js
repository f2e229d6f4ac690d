// Work that takes time: its status, its progress and its outcome.

import { Refusal } from "./api.js";
import { sameInputs } from "./memo.js";

/** "change" asks for the page to be drawn again, and "progress" only for its progress bars. */
export const events = new EventTarget();

export const changed = () => events.dispatchEvent(new Event("change"));

export class Work {
  #controller = null;
  #inputs = null;

  constructor(name) {
    this.name = name;
    this.reset();
  }

  reset() {
    this.#controller?.abort();
    this.#inputs = null;
    Object.assign(this, { status: "idle", result: null, error: null });
  }

  cancel() {
    this.#controller.abort();
    Object.assign(this, { status: "cancelled", result: null });
    changed();
  }

  isFor(inputs) {
    return sameInputs(this.#inputs, inputs);
  }

  /** Start, unless that was done already for these very inputs. */
  ensure(inputs, label, steps) {
    if (this.isFor(inputs)) return;
    this.#inputs = inputs;
    this.start(label, steps);
  }

  /** Run `steps(task)` in place of whatever was running. The last result stays until it ends. */
  start(label, steps) {
    this.#controller?.abort();
    this.#controller = new AbortController();
    Object.assign(this, { status: "running", error: null, progress: { label } });
    this.again = () => this.start(label, steps);
    this.#run(steps, this.#task(this.#controller.signal));
    changed();
  }

  async #run(steps, task) {
    let outcome;
    try {
      outcome = { status: "done", result: await steps(task) };
    } catch (error) {
      if (!(error instanceof Refusal || task.signal.aborted)) reportError(error);
      outcome = { status: "failed", result: null, error };
    }
    if (task.signal.aborted) return;
    Object.assign(this, outcome);
    changed();
  }

  #task(signal) {
    return {
      signal,
      pause: async (milliseconds) => {
        await new Promise((resolve) => setTimeout(resolve, milliseconds));
        signal.throwIfAborted();
      },
      report: (progress) => {
        signal.throwIfAborted();
        this.progress = { label: this.progress.label, ...progress };
        events.dispatchEvent(new CustomEvent("progress", { detail: this }));
      },
    };
  }
}
