/** Talking to the server, which holds all of the work. */

/**
 * @typedef {[top: number, left: number, bottom: number, right: number]} Box
 * @typedef {[start: number, stop: number]} Frames
 * @typedef {{reason: string, box: Box, frames: Frames}} Doubt
 * @typedef {{kind: string, use: boolean, box: Box, frames: Frames, doubts: Doubt[], facts: Record<string, unknown>}} Mark
 * @typedef {{reason: string, box: [x: number, y: number, width: number, height: number], frames: Frames}} Reported
 * @typedef {{count: number, can_follow: boolean, doubts: Reported[], limits: Frames[], preview: Frames | null, times?: number[], aspect?: number}} Clip
 * @typedef {object} State
 * @property {string} name
 * @property {string} output
 * @property {string} mask
 * @property {string} plan
 * @property {number} width
 * @property {number} height
 * @property {number} serial
 * @property {number} revision
 * @property {Box[]} changed
 * @property {{label: string, share: number | null, blocks: boolean} | null} work
 * @property {{number: number, kind: string, text: string}} notice
 * @property {Mark[]} marks
 * @property {string} shell
 * @property {string} command
 * @property {string} [folder_command]
 * @property {boolean} is_unsaved
 * @property {boolean} is_mask_saved
 * @property {boolean} is_plan_saved
 * @property {boolean} has_marks
 * @property {boolean} can_undo
 * @property {boolean} can_redo
 * @property {boolean} [can_fill]
 * @property {boolean} [can_retry]
 * @property {boolean} [has_chosen]
 * @property {Clip} [clip]
 */

const GLANCE = 1000; // milliseconds between looks at an idle server, for what another tab has done
const RETRIES = [100, 400, 1500]; // milliseconds before each further try of a request that got no answer

export class Refusal extends Error {
  /**
   * @param {string} message
   * @param {number} status
   */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

export class Session {
  /** @type {(state: State) => void} */
  onState = () => {};
  /** @type {(error: Error) => void} */
  onError = () => {};
  onReturn = () => {};
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();
  #wake = () => {};

  /** @param {State} state */
  constructor(state) {
    this.state = state;
  }

  static async open() {
    return new Session(await ask("state"));
  }

  /**
   * Actions reach the server in the order in which they were made.
   * @param {string} action
   * @param {object} [body] JSON, or a file
   */
  act(action, body = {}) {
    const done = this.#queue.then(async () => {
      const sent = { method: "POST", body: body instanceof Blob ? body : JSON.stringify(body) };
      const ticket = crypto.randomUUID(); // so that the server does it once, however often it is sent
      this.#take(await ask(`do/${action}?since=${this.state.revision}&ticket=${ticket}`, sent));
      this.#wake();
    });
    this.#queue = done.catch(() => {});
    return done;
  }

  /**
   * `act`, with any refusal shown to the user.
   * @param {string} action
   * @param {object} [body]
   */
  send(action, body) {
    return this.act(action, body).catch(this.onError);
  }

  /** Follow the server for good. During work it holds each answer back a moment, so this does not spin. */
  async watch() {
    let isLost = false;
    for (;;) {
      if (isLost || !this.state.work)
        await new Promise((resolve) => {
          this.#wake = () => this.state.work && resolve(null);
          setTimeout(resolve, GLANCE);
        });
      try {
        this.#take(await ask(`state?since=${this.state.revision}`));
        if (isLost) this.onReturn();
        isLost = false;
      } catch (error) {
        if (!isLost) this.onError(/** @type {Error} */ (error));
        isLost = true;
      }
    }
  }

  /** @param {State} state */
  #take(state) {
    if (state.serial < this.state.serial) return; // an answer that another overtook
    this.state = state;
    this.onState(state);
  }
}

/**
 * @param {string} address
 * @param {RequestInit} [options]
 */
async function ask(address, options) {
  for (const pause of [0, ...RETRIES]) {
    if (pause) await new Promise((resolve) => setTimeout(resolve, pause));
    const response = await fetch(address, options).catch(() => null);
    const content = await response?.json().catch(() => null);
    if (response?.ok && content) return content;
    if (response && content) throw new Refusal(content.error, response.status);
  }
  throw new Error("The editor does not answer. If it has stopped, start inpaint edit again.");
}
