/** The controls that change only this page: the tool, its size, and what is shown. */

import { button, input, isPressed, press, recalled, remember, write } from "./dom.js";

/** @type {Record<string, string>} */
const CURSORS = {
  brush: "none",
  box: "crosshair",
  eraser: "none",
  object: "crosshair",
  pick: "pointer",
  pan: "grab",
};
const MODES = ["fixed", "tracked"];
const SIZE_STEP = 0.25; // doublings
const ZOOM_STEP = Math.SQRT2;

/**
 * Returns the keys that have no button of their own.
 * @param {import("./pen.js").Pen} pen
 */
export function connectTools(pen) {
  const { view } = pen;
  let chosen = recalled("tool") ?? (view.isStill ? "brush" : "box");

  /** @param {string} tool */
  const use = (tool) => {
    pen.tool = tool;
    for (const each of Object.keys(CURSORS)) press(each, each === tool);
    view.canvas.style.cursor = CURSORS[tool];
    view.redraw();
  };
  for (const tool of Object.keys(CURSORS)) {
    button(tool).onclick = () => {
      chosen = tool;
      remember("tool", tool);
      use(tool);
    };
  }
  use(chosen);

  /** @param {number} doublings */
  const resize = (doublings) => {
    input("size").valueAsNumber = doublings;
    remember("size", doublings);
    pen.width = Math.round(2 ** input("size").valueAsNumber);
    input("size").ariaValueText = `${pen.width} pixels`;
    write("size-text", `${pen.width} px`);
    view.redraw();
  };
  input("size").oninput = () => resize(input("size").valueAsNumber);
  resize(Number(recalled("size") ?? Math.log2(Math.max(8, Math.max(view.width, view.height) / 100))));

  input("at-once").checked = recalled("at-once") !== "false";
  input("at-once").onchange = () => remember("at-once", input("at-once").checked);

  /** @param {string} mode */
  const choose = (mode) => {
    remember("mode", mode);
    for (const each of MODES) press(each, each === mode);
  };
  choose(recalled("mode") ?? "fixed");
  for (const mode of MODES) {
    button(mode).onclick = () => {
      choose(mode);
      if (mode === "tracked") button("box").click();
    };
  }

  /** @type {(id: string, isOn: boolean) => void} */
  const show = (id, isOn) => {
    press(id, isOn);
    view.layer = ["original", "mask"].find(isPressed) ?? "result";
    view.redraw();
  };
  button("mask").onclick = () => show("mask", !isPressed("mask"));
  button("original").onpointerdown = () => show("original", true);
  button("original").onpointerup = button("original").onpointerleave = () => show("original", false);
  button("original").onclick = (event) => event.detail || show("original", !isPressed("original")); // by keyboard
  button("fit").onclick = () => view.fit();
  button("actual").onclick = () => view.zoom(1 / devicePixelRatio / view.scale, pen.at ?? view.middle);

  return {
    pressed: {
      "[": () => resize(input("size").valueAsNumber - SIZE_STEP),
      "]": () => resize(input("size").valueAsNumber + SIZE_STEP),
      "+": () => view.zoom(ZOOM_STEP, pen.at ?? view.middle),
      "-": () => view.zoom(1 / ZOOM_STEP, pen.at ?? view.middle),
    },
    /** @type {Record<string, (isDown: boolean) => void>} */
    held: { O: (isDown) => show("original", isDown), " ": (isDown) => use(isDown ? "pan" : chosen) },
  };
}
