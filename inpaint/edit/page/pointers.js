/** Mouse, pen, fingers and the wheel, on the canvas. */

const MIDDLE = 1;
const PEN_ERASER = 5;

/** @typedef {import("./view.js").Point} Point */

/**
 * One pointer draws or pans. Two pan and zoom.
 * @param {import("./pen.js").Pen} pen
 */
export function followPointers(pen) {
  const { view } = pen;
  const { canvas } = view;
  /** @type {Map<number, Point>} */
  const down = new Map();
  let lastType = "";

  /** @type {(event: MouseEvent) => Point} */
  const pointOf = (event) => {
    const { left, top } = canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };

  canvas.addEventListener("pointerdown", (event) => {
    if (![0, MIDDLE, PEN_ERASER].includes(event.button)) return;
    if (event.pointerType === "touch" && pen.stroke && lastType === "pen") return; // a palm
    lastType = event.pointerType;
    canvas.classList.add("is-pointed-at");
    canvas.setPointerCapture(event.pointerId);
    down.set(event.pointerId, pointOf(event));
    if (down.size > 1) pen.abandon();
    else if (pen.tool !== "pan" && event.button !== MIDDLE) {
      pen.moveTo(pointOf(event));
      pen.start(event);
      if (pen.stroke && event.button === PEN_ERASER) pen.stroke.tool = "eraser";
    }
  });

  canvas.addEventListener("pointermove", (event) => {
    if (pen.stroke && down.size && !down.has(event.pointerId)) return;
    const [point, before] = [pointOf(event), down.get(event.pointerId)];
    if (before && !pen.stroke) {
      const other = [...down].find(([id]) => id !== event.pointerId)?.[1];
      if (other) view.zoom(distance(point, other) / (distance(before, other) || 1), other);
      view.pan((point[0] - before[0]) / down.size, (point[1] - before[1]) / down.size);
    }
    if (before) down.set(event.pointerId, point);
    for (const each of event.getCoalescedEvents?.() ?? []) pen.moveTo(pointOf(each));
    pen.moveTo(down.size > 1 ? null : point);
  });

  canvas.addEventListener("pointerup", (event) => down.delete(event.pointerId) && pen.end());
  canvas.addEventListener("pointercancel", (event) => down.delete(event.pointerId) && pen.abandon());
  canvas.addEventListener("blur", () => canvas.classList.remove("is-pointed-at"));
  canvas.addEventListener("pointerleave", () => pen.moveTo(null));
  canvas.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1); // a pinch on a touchpad comes with Ctrl, in small steps
      view.zoom(
        Math.exp(-Math.max(-0.5, Math.min(pixels / (event.ctrlKey ? 100 : 400), 0.5))),
        pointOf(event),
      );
    },
    { passive: false },
  );
}

/** @type {(first: Point, second: Point) => number} */
const distance = (first, second) => Math.hypot(first[0] - second[0], first[1] - second[1]);
