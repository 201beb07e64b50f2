/** The keyboard. A button's `data-key` presses it, and is shown on it. */

const IS_APPLE = /Mac|iPad/.test(navigator.platform);
/** @type {Record<string, string>} */
const SAME_AS = { "Ctrl+Shift+Z": "Ctrl+Y", "=": "+" };
/** @type {Record<string, [number, number]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const FOCUSED = ":is(button, [type=checkbox]):focus:not(dialog *)";
const CLICKING = ["pick", "object"]; // the tools for which one Enter is enough
const STEP = { short: 4, long: 40 }; // CSS pixels; the long one is with Shift

/**
 * @param {Record<string, () => void>} pressed what keys without a button do
 * @param {Record<string, (isDown: boolean) => void>} held
 */
export function followKeys(pressed, held) {
  const buttons = [...document.querySelectorAll("button")];
  for (const each of buttons) {
    const { key } = each.dataset;
    if (!key) continue;
    const textContent = key.replace("Ctrl+", IS_APPLE ? "⌘" : "Ctrl ").replace("Escape", "Esc");
    each.append(Object.assign(document.createElement("kbd"), { textContent, ariaHidden: "true" }));
    each.ariaKeyShortcuts = key.replace("Ctrl", IS_APPLE ? "Meta" : "Control");
  }

  addEventListener("keydown", (event) => {
    const name = nameOf(event);
    const target = buttons.find((each) => each.dataset.key === name && each.offsetParent);
    // Space still presses a control that was reached with Tab.
    const isForControl = name === " " && document.querySelector(FOCUSED);
    if (event.defaultPrevented || isForControl || document.querySelector("dialog[open]")) return;
    if (name in held) held[name](true);
    else if (name in pressed) pressed[name]();
    else if (target) target.click();
    else return;
    event.preventDefault();
  });
  addEventListener("keyup", (event) => held[nameOf(event)]?.(false));
  addEventListener("blur", () => {
    for (const release of Object.values(held)) release(false);
  });
  // After a click with the mouse, Space pans again.
  addEventListener("click", ({ detail, target }) => {
    if (detail && target instanceof Element && !target.closest("dialog"))
      setTimeout(() => /** @type {HTMLElement | null} */ (document.querySelector(FOCUSED))?.blur());
  });
}

/**
 * Drawing with no pointer: arrows move the ring, and Enter starts and ends a stroke.
 * @param {import("./pen.js").Pen} pen
 */
export function drawWithKeys(pen) {
  const { view } = pen;
  view.canvas.addEventListener("keydown", (event) => {
    const [x, y] = pen.at ?? view.middle;
    if (event.key in ARROWS) {
      const [across, down] = ARROWS[event.key].map(
        (each) => each * (event.shiftKey ? STEP.long : STEP.short),
      );
      if (pen.tool === "pan") view.pan(-10 * across, -10 * down);
      else pen.moveTo(view.reveal(view.toPicture([x + across, y + down])));
    } else if (event.key === "Enter" && pen.tool !== "pan") {
      pen.moveTo([x, y]);
      if (pen.stroke) pen.end();
      else pen.start(event);
      if (CLICKING.includes(pen.tool)) pen.end();
    } else if (event.key === "Escape" && pen.stroke) pen.abandon();
    else return;
    event.preventDefault();
  });
}

/** @param {KeyboardEvent} event */
function nameOf({ key, ctrlKey, metaKey, shiftKey, altKey }) {
  const plain = key.length === 1 ? key.toUpperCase() : key;
  const isLetter = /^[A-Z]$/.test(plain);
  // AltGr, which many keyboards need for [ and ], counts as Ctrl and Alt.
  const prefix =
    (ctrlKey || metaKey) && !altKey
      ? `Ctrl+${shiftKey && isLetter ? "Shift+" : ""}`
      : altKey && isLetter
        ? "Alt+"
        : "";
  return SAME_AS[prefix + plain] ?? prefix + plain;
}
