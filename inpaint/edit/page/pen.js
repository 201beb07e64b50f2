/** The stroke that is being drawn, and the ring that shows the brush. */

const TINT = "rgb(255 0 255 / 55%)"; // as the server tints a mask
const BOXING = ["box", "object"];
const ERASED = "rgb(255 255 255 / 45%)";

/**
 * @typedef {import("./view.js").Point} Point
 * @typedef {{tool: string, points: Point[], width: number, part: string | null}} Stroke
 */

export class Pen {
  tool = "brush";
  width = 1; // in the picture's pixels
  /** @type {Point | null} Where it is on the canvas. */
  at = null;
  /** @type {Stroke | null} */
  stroke = null;
  /** @type {Map<Stroke, boolean>} Ended strokes that the tiles do not show yet, and whether the server has them. */
  #ended = new Map();

  /**
   * @param {import("./view.js").View} view
   * @param {(stroke: Stroke) => Promise<unknown>} send
   */
  constructor(view, send) {
    this.view = view;
    this.send = send;
  }

  /** @param {PointerEvent | KeyboardEvent} event */
  start({ altKey, ctrlKey, metaKey, shiftKey }) {
    const part = altKey || ctrlKey || metaKey ? "less" : shiftKey ? "more" : null;
    if (this.at)
      this.stroke = { tool: this.tool, points: [this.view.toPicture(this.at)], width: this.width, part };
    this.view.redraw();
  }

  /** @param {Point | null} point of the canvas */
  moveTo(point) {
    this.at = point;
    if (point && this.stroke) {
      if (BOXING.includes(this.stroke.tool)) this.stroke.points.length = 1;
      this.stroke.points.push(this.view.toPicture(point));
    }
    this.view.redraw();
  }

  async end() {
    const { stroke } = this;
    if (!stroke) return;
    this.stroke = null;
    this.#ended.set(stroke, false);
    await this.send(stroke);
    this.#ended.set(stroke, true);
    this.view.redraw();
  }

  abandon() {
    this.stroke = null;
    this.view.redraw();
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {boolean} isCurrent whether the tiles are
   */
  draw(context, isCurrent) {
    for (const [stroke, hasArrived] of this.#ended) {
      if (hasArrived && isCurrent) this.#ended.delete(stroke);
      else drawStroke(context, stroke);
    }
    if (this.stroke) drawStroke(context, this.stroke);
    if (!this.at || this.tool === "pan") return;
    const { scale } = this.view;
    context.beginPath();
    context.arc(
      ...this.view.toPicture(this.at),
      ["brush", "eraser"].includes(this.tool) ? this.width / 2 : 2 / scale,
      0,
      2 * Math.PI,
    );
    for (const [strokeStyle, thickness] of /** @type {const} */ ([
      ["#000a", 3],
      ["#fff", 1.25],
    ])) {
      Object.assign(context, { strokeStyle, lineWidth: thickness / scale });
      context.stroke();
    }
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Stroke} stroke
 */
function drawStroke(context, { tool, points, width }) {
  if (tool === "pick") return;
  const [[left, top], [right, bottom]] = [points[0], points[points.length - 1]];
  const style = tool === "eraser" ? ERASED : TINT;
  Object.assign(context, {
    fillStyle: style,
    strokeStyle: style,
    lineWidth: width,
    lineCap: "round",
    lineJoin: "round",
  });
  if (BOXING.includes(tool)) {
    context.fillRect(left, top, right - left, bottom - top);
    return;
  }
  context.beginPath();
  context.moveTo(left - 0.01, top); // a path of no length is not drawn
  for (const point of points) context.lineTo(...point);
  context.stroke();
}
