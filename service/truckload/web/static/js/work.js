// Work that takes time: its status, its progress and its outcome.

import { Refusal } from "./api.js";

/** "change" asks for the page to be drawn again, and "progress" only for its progress bars. */
export const events = new EventTarget();

export const changed = () => events.dispatchEvent(new Event("change"));

export class Work {
  #controller = null;

  constructor(name) {
    this.name = name;
    this.reset();
  }

  reset() {
    this.#controller?.abort();
    Object.assign(this, { status: "idle", result: null, error: null, finished: null });
  }

  cancel() {
    this.reset();
    this.status = "cancelled";
    changed();
  }

  /** Run `steps(task)` in place of whatever was running. The last result stays until it ends. */
  start(label, steps) {
    this.#controller?.abort();
    this.#controller = new AbortController();
    Object.assign(this, { status: "running", error: null, progress: { label } });
    this.again = () => this.start(label, steps);
    this.finished = this.#run(steps, this.#task(this.#controller.signal));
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
