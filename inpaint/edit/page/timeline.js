/** A clip's controls: the frame, the time range, the finders and the preview. */

import { button, element, input, press, write } from "./dom.js";

export class Timeline {
  #player = 0;
  #wantsPreview = false;

  /**
   * @param {import("./session.js").Session} session
   * @param {import("./view.js").View} view
   * @param {import("./session.js").Clip} clip
   */
  constructor(session, view, clip) {
    this.view = view;
    this.clip = clip;
    /** @type {(first: number, last: number) => unknown} */
    const choose = (first, last) => session.send("range", { first, last });
    const end = clip.count - 1;
    input("frame").max = String(end);
    input("frame").oninput = () => this.goTo(input("frame").valueAsNumber);
    button("first").onclick = () =>
      choose(view.frame, view.frame < this.clip.range[1] ? this.clip.range[1] - 1 : end);
    button("last").onclick = () =>
      choose(view.frame < this.clip.range[0] ? 0 : this.clip.range[0], view.frame);
    button("whole").onclick = () => choose(0, end);
    for (const kind of ["logo", "subtitles"]) button(kind).onclick = () => session.send("find", { kind });
    button("preview").onclick = () => {
      if (this.#player) return this.stop();
      this.#wantsPreview = true;
      const [start, stop] = this.clip.preview ?? [0, 0];
      if (start <= view.frame && view.frame < stop) this.#play(start, stop);
      else session.send("preview", { frame: view.frame });
    };
    this.goTo(Math.min(Number(sessionStorage.getItem(location.pathname)), end));
  }

  /**
   * @param {import("./session.js").Clip} clip
   * @param {boolean} isWorking
   */
  show(clip, isWorking) {
    this.clip = clip;
    const [start, stop] = clip.range.map((frame) => (100 * frame) / clip.count);
    Object.assign(element("span", HTMLElement).style, { left: `${start}%`, right: `${100 - stop}%` });
    button("whole").disabled = stop - start === 100;
    for (const kind of ["logo", "subtitles"]) press(kind, clip.find.includes(kind));
    if (!clip.preview) this.stop();
    else if (this.#wantsPreview && !isWorking) this.#play(...clip.preview);
  }

  /** @param {number} frame */
  goTo(frame) {
    this.stop();
    this.#showFrame(Math.min(Math.max(frame, 0), this.clip.count - 1));
    sessionStorage.setItem(location.pathname, String(this.view.frame));
  }

  stop() {
    clearInterval(this.#player);
    this.#player = 0;
    press("preview", false);
  }

  /**
   * It loops, and waits for a frame that has not come yet.
   * @param {number} start
   * @param {number} stop
   */
  #play(start, stop) {
    this.#wantsPreview = false;
    this.goTo(start);
    press("preview", true);
    this.#player = setInterval(
      () => {
        const next = this.view.frame + 1 < stop ? this.view.frame + 1 : start;
        if (this.view.fetch(this.view.layer, next)) this.#showFrame(next);
      },
      (1000 * this.clip.seconds) / this.clip.count,
    );
  }

  /** @param {number} frame */
  #showFrame(frame) {
    const { count, seconds } = this.clip;
    const time = (frame * seconds) / count;
    this.view.frame = input("frame").valueAsNumber = frame;
    const number = String(frame + 1).padStart(String(count).length, "\u2007");
    write(
      "time",
      `${Math.floor(time / 60)}:${(time % 60).toFixed(2).padStart(5, "0")} · frame ${number} of ${count}`,
    );
    this.view.redraw();
  }
}
