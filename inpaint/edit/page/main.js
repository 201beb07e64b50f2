/** Joining the page's parts to each other and to the server. */

import { button, element, input, isPressed, write } from "./dom.js";
import { drawWithKeys, followKeys } from "./keys.js";
import { askToReplace, say, showCommand, showWork } from "./messages.js";
import { Pen } from "./pen.js";
import { followPointers } from "./pointers.js";
import { Refusal, Session } from "./session.js";
import { Timeline } from "./timeline.js";
import { connectTools } from "./tools.js";
import { View } from "./view.js";

const EXISTS = 409;

const session = await Session.open();
const { name, width, height, clip } = session.state;
document.body.classList.toggle("is-clip", Boolean(clip));
const view = new View(element("stage", HTMLCanvasElement), width, height, !clip);
const timeline = clip && new Timeline(session, view, clip);
const pen = new Pen(view, (stroke) => {
  say("");
  return session.send("draw", {
    ...stroke,
    at_once: input("at-once").checked,
    tracked: isPressed("tracked"),
    frame: view.frame,
  });
});
let lastNotice = session.state.notice.number;

/** @param {import("./session.js").State} state */
function show(state) {
  const isBlocked = Boolean(state.work?.blocks);
  const enabled = {
    undo: state.can_undo,
    redo: state.can_redo,
    fill: state.can_fill,
    retry: state.can_retry,
    save: state.has_marks,
    preview: state.has_marks,
    "show-command": state.has_marks,
    "save-mask": state.clip?.has_fixed ?? state.has_marks,
    "load-mask": true,
    dust: true,
    logo: true,
    subtitles: true,
  };
  for (const [id, isEnabled] of Object.entries(enabled)) button(id).disabled = isBlocked || !isEnabled;
  button("fill").classList.toggle("primary", state.can_fill);
  button("save").title = `Write ${state.output}`;
  document.title = `${state.is_unsaved ? "• " : ""}${name} – inpaint`;
  document.body.ariaBusy = String(Boolean(state.work));
  showWork(state.work);
  if (state.notice.number !== lastNotice) say(state.notice.text, state.notice.kind);
  lastNotice = state.notice.number;
  if (state.clip) timeline?.show(state.clip, isBlocked);
  for (const box of state.changed) view.tiles.outdate(box);
  view.redraw();
}

/** @param {string} action */
async function save(action) {
  try {
    await session.act(action);
  } catch (error) {
    if (!(error instanceof Refusal && error.status === EXISTS)) session.onError(/** @type {Error} */ (error));
    else if (await askToReplace(error.message)) await session.send(action, { replace: true });
  }
}

function connectActions() {
  for (const action of ["undo", "redo", "fill", "retry", "cancel"])
    button(action).onclick = () => session.send(action);
  for (const action of ["save", "save-mask"]) button(action).onclick = () => save(action);
  button("dust").onclick = () => session.send("find");
  button("show-command").onclick = () => showCommand(session.state);
  button("load-mask").onclick = () => input("mask-file").click();
  input("mask-file").onchange = async () => {
    const file = input("mask-file").files?.[0];
    if (file) await session.send("load-mask", file);
    input("mask-file").value = "";
  };
}

session.onState = show;
session.onError = (error) => say(error.message, "error");
view.onZoom = () =>
  write("facts", `${width} × ${height} · ${Math.round(100 * view.scale * devicePixelRatio)}%`);
write("name", name);
if (clip) write("save", "Run");
connectActions();
followPointers(pen);
drawWithKeys(pen);
const { pressed, held } = connectTools(pen);
followKeys(
  { ...pressed, ",": () => timeline?.goTo(view.frame - 1), ".": () => timeline?.goTo(view.frame + 1) },
  held,
);
view.canvas.addEventListener("pointerdown", () => timeline?.stop());
addEventListener("beforeunload", (event) => session.state.is_unsaved && event.preventDefault());
if (clip) button("box").click();
if (!session.state.has_marks)
  say(
    clip ? "Draw a box over what should go." : "Paint over what should go. The wheel zooms, and Space pans.",
  );
show(session.state);
session.watch();
