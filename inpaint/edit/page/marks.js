/** The list of marks and finds, and their outlines on the picture. */

import { element, write } from "./dom.js";

/** @type {Record<string, string>} */
const NAMES = {
  mask: "Painted",
  keep: "Kept",
  spots: "Spot",
  subtitles: "Caption",
  nodata: "No data",
  alpha: "Transparent",
};

const SELECTED = "#ffd23f";

/** @typedef {import("./session.js").Mark} Mark */

export class Marks {
  /** @type {Mark[]} */
  all = [];
  /** @type {number | null} */
  selected = null;
  /** @type {import("./session.js").Box | null} The place of a doubt, which is outlined in place of the selected mark. */
  detail = null;
  onSelect = () => {};
  #listed = "";
  #list = element("marks", HTMLUListElement);

  /**
   * @param {(action: string, body: object) => unknown} send
   * @param {import("./view.js").View} view
   * @param {import("./timeline.js").Timeline} [timeline]
   */
  constructor(send, view, timeline) {
    this.send = send;
    this.view = view;
    this.timeline = timeline;
  }

  /** @param {number} index */
  nameOf(index) {
    const { kind } = this.all[index];
    const alike = this.all.filter((each) => each.kind === kind);
    return alike.length > 1 ? `${titleOf(kind)} ${alike.indexOf(this.all[index]) + 1}` : titleOf(kind);
  }

  /**
   * @param {Mark[]} marks
   * @param {boolean} isBlocked
   */
  show(marks, isBlocked) {
    this.#list.inert = isBlocked;
    const listed = JSON.stringify(marks);
    if (listed === this.#listed) return;
    if (marks.length !== this.all.length) this.selected = this.detail = null;
    [this.all, this.#listed] = [marks, listed];
    const controls = () => [...this.#list.querySelectorAll("input, button")];
    const focused = controls().findIndex((each) => each.matches(":focus"));
    const [totals, counts] = [new Map(), new Map()];
    for (const { kind } of marks) totals.set(kind, (totals.get(kind) ?? 0) + 1);
    this.#list.replaceChildren(
      ...marks.map((mark, index) => {
        counts.set(mark.kind, (counts.get(mark.kind) ?? 0) + 1);
        const number = totals.get(mark.kind) > 1 ? ` ${counts.get(mark.kind)}` : "";
        return this.#row(mark, index, titleOf(mark.kind) + number);
      }),
    );
    /** @type {HTMLElement | undefined} */ (controls()[focused])?.focus();
    write("no-marks", marks.length ? "" : "What you mark or find is listed here.");
    this.select(this.selected, this.detail);
  }

  /**
   * @param {number | null} index
   * @param {import("./session.js").Box | null} [detail]
   */
  select(index, detail = null) {
    [this.selected, this.detail] = [index, detail];
    this.#list.querySelectorAll(".name").forEach((each, at) => {
      each.ariaPressed = String(at === index);
    });
    const [list, row] = [this.#list, this.#list.children[index ?? -1]];
    if (row instanceof HTMLElement) {
      const least = row.offsetTop + row.offsetHeight - list.clientHeight;
      list.scrollTop = Math.min(Math.max(list.scrollTop, least), row.offsetTop);
    }
    this.onSelect();
    this.view.redraw();
  }

  /**
   * Select it, and bring it into sight.
   * @param {number} index
   */
  visit(index) {
    const { box, frames } = this.all[index];
    if (!holds(frames, this.view.frame)) this.timeline?.goTo(frames[0]);
    this.view.reveal([(box[1] + box[3]) / 2, (box[0] + box[2]) / 2]);
    this.select(index);
  }

  /**
   * What is switched off has a dashed outline, since nothing else shows it.
   * @param {CanvasRenderingContext2D} context
   * @param {import("./view.js").Point | null} pointed where a click would switch a mark
   */
  draw(context, pointed) {
    if (this.view.layer === "original") return;
    const unit = 1 / this.view.scale;
    /** @type {(box: import("./session.js").Box, color: string, isSolid: boolean) => void} */
    const outline = ([top, left, bottom, right], color, isSolid) => {
      context.setLineDash(isSolid ? [] : [6 * unit, 4 * unit]);
      for (const [strokeStyle, width] of /** @type {const} */ ([
        ["#000a", 3.5],
        [color, 1.5],
      ])) {
        Object.assign(context, { strokeStyle, lineWidth: width * unit });
        context.strokeRect(left - 3 * unit, top - 3 * unit, right - left + 6 * unit, bottom - top + 6 * unit);
      }
      context.setLineDash([]);
    };
    this.all.forEach(({ box, frames, kind, use }, index) => {
      if (!holds(frames, this.view.frame)) return;
      if (index === this.selected && !this.detail) outline(box, SELECTED, use);
      else if (kind !== "keep" && (!use || (pointed && isIn(box, pointed)))) outline(box, "#fff", use);
    });
    if (this.detail) outline(this.detail, SELECTED, this.all[this.selected ?? -1]?.use ?? true);
  }

  /**
   * @param {Mark} mark
   * @param {number} index
   * @param {string} name
   */
  #row(mark, index, name) {
    const row = /** @type {HTMLElement} */ (element("mark", HTMLTemplateElement).content.cloneNode(true));
    const part = (/** @type {string} */ selector) => /** @type {HTMLElement} */ (row.querySelector(selector));
    const [top, left, bottom, right] = mark.box;
    const { note, text, count, source } = mark.facts;
    const about = [
      this.timeline?.spanText(mark.frames),
      note ?? (text || null) ?? (count && `${count} in all`) ?? (source && `from ${source}`),
    ].filter(Boolean);
    part("b").textContent = name;
    part("small").textContent =
      about.reverse().join(" · ") || `${right - left} × ${bottom - top} at ${left}, ${top}`;
    part(".doubtful").hidden = !mark.doubts.length;
    part("li").classList.toggle("is-off", !mark.use);
    part(".name").onclick = () => this.visit(index);
    this.timeline?.place(part(".bar"), mark.frames);
    Object.assign(part("input"), {
      checked: mark.use,
      ariaLabel: `Use ${name}`,
      onclick: (/** @type {Event} */ event) => {
        event.preventDefault(); // it changes when the server has taken it
        this.send("switch", { mark: index });
      },
    });
    Object.assign(part(".delete"), {
      ariaLabel: `Delete ${name}`,
      onclick: () => this.send("delete", { mark: index }),
    });
    return row;
  }
}

/** @type {(box: import("./session.js").Box, point: import("./view.js").Point) => boolean} */
const isIn = ([top, left, bottom, right], [x, y]) => left <= x && x < right && top <= y && y < bottom;

/** @param {string} kind */
const titleOf = (kind) => NAMES[kind] ?? kind[0].toUpperCase() + kind.slice(1);

/** @type {(frames: import("./session.js").Frames, frame: number) => boolean} */
const holds = ([start, stop], frame) => start <= frame && frame < stop;
