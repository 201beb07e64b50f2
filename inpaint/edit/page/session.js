/** Talking to the server, which holds all of the work. */

/**
 * @typedef {[top: number, left: number, bottom: number, right: number]} Box
 * @typedef {{count: number, seconds: number, range: [number, number], find: string[], has_fixed: boolean, preview: [number, number] | null}} Clip
 * @typedef {object} State
 * @property {string} name
 * @property {string} output
 * @property {string} mask
 * @property {number} width
 * @property {number} height
 * @property {number} serial
 * @property {number} revision
 * @property {Box[]} changed
 * @property {{label: string, share: number | null, blocks: boolean} | null} work
 * @property {{number: number, kind: string, text: string}} notice
 * @property {string} command
 * @property {boolean} is_unsaved
 * @property {boolean} is_mask_saved
 * @property {boolean} needs_mask
 * @property {boolean} has_marks
 * @property {boolean} can_undo
 * @property {boolean} can_redo
 * @property {boolean} [can_fill]
 * @property {boolean} [can_retry]
 * @property {boolean} [has_chosen]
 * @property {Clip} [clip]
 */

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
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();
  #isWatching = false;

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
      this.#take(await ask(`do/${action}?since=${this.state.revision}`, sent));
      this.watch();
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

  /** Follow the work until it ends. The server holds each answer back a moment, so this does not spin. */
  async watch() {
    if (this.#isWatching) return;
    this.#isWatching = true;
    try {
      while (this.state.work) this.#take(await ask(`state?since=${this.state.revision}`));
    } catch (error) {
      this.onError(/** @type {Error} */ (error));
    }
    this.#isWatching = false;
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
  const response = await fetch(address, options).catch(() => null);
  if (!response || response.status === 403)
    throw new Error("The editor has stopped. Start inpaint edit again.");
  const content = await response.json();
  if (!response.ok) throw new Refusal(content.error, response.status);
  return content;
}
