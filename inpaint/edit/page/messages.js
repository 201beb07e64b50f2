/** What the page tells the user: notices, progress, a question, and the command. */

import { button, element, write } from "./dom.js";

const NOTE_SECONDS = 6; // warnings and errors stay until the next stroke or notice
let timer = 0;

/**
 * @param {string} text
 * @param {string} [kind] note, warning or error
 */
export function say(text, kind = "note") {
  element("notice", HTMLElement).className = `pill ${kind}`;
  write("notice", text);
  clearTimeout(timer);
  if (kind === "note") timer = setTimeout(() => write("notice", ""), 1000 * NOTE_SECONDS);
}

/** @param {import("./session.js").State["work"]} work */
export function showWork(work) {
  element("work", HTMLElement).hidden = !work?.label;
  write("work-text", work?.label ?? "");
  const bar = element("progress", HTMLProgressElement);
  if (work?.share) bar.value = work.share;
  else bar.removeAttribute("value");
}

/**
 * @param {string} text
 * @returns {Promise<boolean>}
 */
export function askToReplace(text) {
  const dialog = element("question", HTMLDialogElement);
  write("question-text", text);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => resolve(dialog.returnValue === "yes");
  });
}

/** @param {import("./session.js").State} state */
export function showCommand(state) {
  const notes = [
    state.needs_mask && !state.is_mask_saved && `It reads ${state.mask}, so press Save mask first.`,
    state.has_chosen && "Where you tried again, it gives the first fill.",
  ];
  write(
    "command-about",
    state.clip ? "This does the same from a shell:" : "This uses the mask on every picture in the folder:",
  );
  write("command-text", state.command);
  write("command-note", notes.filter(Boolean).join(" "));
  write("copy", "Copy");
  button("copy").onclick = () =>
    navigator.clipboard.writeText(state.command).then(
      () => write("copy", "Copied"),
      () => write("copy", "Select it and copy it"),
    );
  element("command", HTMLDialogElement).showModal();
}
