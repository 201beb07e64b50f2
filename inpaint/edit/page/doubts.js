/** Stepping through the places that a person should look at. */

import { button, element, write } from "./dom.js";

export class Doubts {
  /** @type {(import("./session.js").Doubt & {mark: number | null, doubt: number})[]} A run's own have no mark. */
  #all = [];
  #place = -1; // before the first

  /** @param {import("./marks.js").Marks} marks */
  constructor(marks) {
    this.marks = marks;
    button("next-doubt").onclick = () => this.#visit(this.#place + 1);
    button("last-doubt").onclick = () => this.#visit(Math.max(this.#place, 0) - 1);
    button("switch-doubt").onclick = () => marks.send("switch", { mark: this.#all[this.#place].mark });
    button("dismiss").onclick = async () => {
      const { mark, doubt } = this.#all[this.#place];
      await marks.send("dismiss", { mark, doubt });
      if (this.#all.length) this.#visit(this.#place);
      else marks.select(null);
    };
  }

  show() {
    const ofRun = (this.marks.timeline?.clip.doubts ?? []).map(
      ({ reason, box: [x, y, width, height], frames }, doubt) => {
        const box = /** @type {import("./session.js").Box} */ ([y, x, y + height, x + width]);
        return { reason, box, frames, mark: null, doubt };
      },
    );
    const ofMarks = this.marks.all.flatMap((each, mark) =>
      each.doubts.map((found, doubt) => ({ ...found, mark, doubt })),
    );
    this.#all = [...ofMarks, ...ofRun].sort((first, second) => first.frames[0] - second.frames[0]);
    const [count, now] = [this.#all.length, this.#all[this.#place]];
    const mark = this.marks.all[now?.mark ?? -1];
    const about = mark
      ? `${this.marks.nameOf(now.mark ?? -1)} is ${mark.use ? "removed" : "left in"}.`
      : "In the last run:";
    button("switch-doubt").hidden = !mark;
    element("doubts", HTMLElement).hidden = !count;
    element("verdict", HTMLElement).hidden = !now;
    write("doubt-count", now ? `Doubt ${this.#place + 1} of ${count}` : "Doubts");
    write(
      "doubt-text",
      now ? `${about} ${now.reason}` : `${count} ${count > 1 ? "places need" : "place needs"} a look.`,
    );
    write("switch-doubt", mark?.use ? "Leave it in" : "Remove it");
  }

  /** @param {number} place */
  #visit(place) {
    this.#place = (place + this.#all.length) % this.#all.length;
    const { mark, box, frames } = this.#all[this.#place];
    this.marks.timeline?.goTo(Math.floor((frames[0] + frames[1] - 1) / 2));
    this.marks.view.closeIn(box);
    this.marks.select(mark, box);
    this.show();
  }
}
