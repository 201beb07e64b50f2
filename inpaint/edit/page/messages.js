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
export function showCommands(state) {
  showCommand("same", state.command, [
    `This gives the same result in ${state.shell}.`,
    !state.is_plan_saved && `It reads ${state.plan}, so press Save plan first.`,
  ]);
  showCommand("folder", state.folder_command ?? "", [
    "This uses the mask on every picture in the folder.",
    !state.is_mask_saved && `It reads ${state.mask}, so press Save mask first.`,
    state.has_chosen && "Where you tried again, it gives the first fill.",
  ]);
  element("command", HTMLDialogElement).showModal();
}

/**
 * @param {string} id
 * @param {string} command
 * @param {unknown[]} sentences
 */
function showCommand(id, command, sentences) {
  write(`${id}-about`, sentences.filter(Boolean).join(" "));
  write(`${id}-text`, command);
  write(`${id}-copy`, "Copy");
  button(`${id}-copy`).onclick = () =>
    navigator.clipboard.writeText(command).then(
      () => write(`${id}-copy`, "Copied"),
      () => write(`${id}-copy`, "Select it and copy it"),
    );
}
