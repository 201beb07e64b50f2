/** A clip's controls: the frame, the marks' times, and the preview. */

import { button, element, input, press, recalled, remember, write } from "./dom.js";

/** @typedef {import("./session.js").Frames} Frames */

export class Timeline {
  #player = 0;
  #wantsPreview = false;
  /** @type {{mark: number | null, frames: Frames}} What the buttons give a time: a mark, or else everything. */
  #timed = { mark: null, frames: [0, 0] };

  /**
   * @param {import("./session.js").Session} session
   * @param {import("./view.js").View} view
   * @param {import("./session.js").Clip} clip
   */
  constructor(session, view, clip) {
    this.view = view;
    this.clip = clip;
    this.times = clip.times ?? [];
    /** @type {(first: number, last: number) => unknown} */
    const choose = (first, last) => session.send("range", { first, last, mark: this.#timed.mark });
    const end = clip.count - 1;
    input("frame").max = String(end);
    input("frame").oninput = () => this.goTo(input("frame").valueAsNumber);
    button("first").onclick = () => {
      const stop = this.#timed.frames[1];
      choose(view.frame, view.frame < stop ? stop - 1 : end);
    };
    button("last").onclick = () => {
      const start = this.#timed.frames[0];
      choose(view.frame < start ? 0 : start, view.frame);
    };
    button("whole").onclick = () => choose(0, end);
    button("preview").onclick = () => {
      if (this.#player) return this.stop();
      this.#wantsPreview = true;
      const [start, stop] = this.clip.preview ?? [0, 0];
      if (start <= view.frame && view.frame < stop) this.#play(start, stop);
      else session.send("preview", { frame: view.frame });
    };
    this.goTo(Number(recalled("frame") ?? 0));
  }

  /**
   * @param {import("./session.js").Clip} clip
   * @param {boolean} isWorking
   */
  show(clip, isWorking) {
    this.clip = clip;
    if (!clip.preview) this.stop();
    else if (this.#wantsPreview && !isWorking) this.#play(...clip.preview);
  }

  /**
   * Each kind of mark has a lane under the slider.
   * @param {import("./marks.js").Marks} marks
   */
  showSpans(marks) {
    const { limits, count } = this.clip;
    const { all, selected } = marks;
    const frames = selected === null ? [limits[0]?.[0] ?? 0, limits.at(-1)?.[1] ?? 0] : all[selected].frames;
    this.#timed = { mark: selected, frames: [frames[0], frames[1]] };
    const isLimited = limits.length !== 1 || limits[0][1] - limits[0][0] < count;
    const span = isLimited ? limits.map((each) => this.spanText(each)).join(", ") : "";
    write("limit-text", span && `Nothing changes outside ${span}.`);
    write("timed", `${selected === null ? "Everything" : marks.nameOf(selected)}:`);
    button("unselect").hidden = selected === null;
    button("unselect").onclick = () => marks.select(null);
    button("whole").disabled = frames[1] - frames[0] === count && (selected !== null || limits.length === 1);
    element("limits", HTMLElement).replaceChildren(
      ...limits.map((each) => this.place(document.createElement("div"), each)),
    );
    /** @type {Map<string, HTMLElement>} */
    const lanes = new Map();
    all.forEach((mark, index) => {
      const bar = this.place(document.createElement("div"), mark.frames);
      bar.className = `bar ${index === selected ? "is-selected" : mark.use ? "" : "is-off"}`;
      bar.onclick = () => marks.visit(index);
      const lane = lanes.get(mark.kind) ?? document.createElement("div");
      lane.append(bar);
      lanes.set(mark.kind, lane);
    });
    element("lanes", HTMLElement).replaceChildren(...lanes.values());
  }

  /**
   * @param {HTMLElement} bar
   * @param {Frames} frames
   */
  place(bar, [start, stop]) {
    const { count } = this.clip;
    Object.assign(bar.style, {
      left: `${(100 * start) / count}%`,
      width: `${(100 * (stop - start)) / count}%`,
    });
    return bar;
  }

  /** @param {Frames} frames */
  spanText([start, stop]) {
    return stop - start === this.clip.count ? "Whole clip" : `${this.#clock(start)}–${this.#clock(stop)}`;
  }

  /** @param {number} frame */
  goTo(frame) {
    this.stop();
    this.#showFrame(Math.min(Math.max(frame, 0), this.clip.count - 1));
    remember("frame", this.view.frame);
  }

  stop() {
    clearTimeout(this.#player);
    this.#player = 0;
    press("preview", false);
  }

  /**
   * It loops, and waits for a frame that has not come yet.
   * @param {number} start
   * @param {number} stop
   */
  #play(start, stop) {
    const { view, times } = this;
    const step = () => {
      const next = view.frame + 1 < stop ? view.frame + 1 : start;
      if (this.#player && view.fetch(view.layer, next)) this.#showFrame(next);
      this.#player = setTimeout(step, 1000 * (times[view.frame + 1] - times[view.frame]));
    };
    this.#wantsPreview = false;
    this.goTo(start);
    press("preview", true);
    step();
  }

  /**
   * It is rounded down, so that in a range of the command it means this frame.
   * @param {number} frame
   */
  #clock(frame) {
    const hundredths = Math.floor(100 * this.times[frame] + 1e-6);
    return `${Math.floor(hundredths / 6000)}:${((hundredths % 6000) / 100).toFixed(2).padStart(5, "0")}`;
  }

  /** @param {number} frame */
  #showFrame(frame) {
    const { count } = this.clip;
    this.view.frame = input("frame").valueAsNumber = frame;
    const number = String(frame + 1).padStart(String(count).length, "\u2007");
    write("time", `${this.#clock(frame)} · frame ${number} of ${count}`);
    this.view.redraw();
  }
}
