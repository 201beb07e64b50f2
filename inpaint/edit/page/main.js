/** Joining the page's parts to each other and to the server. */

import { button, element, input, isPressed, write } from "./dom.js";
import { Doubts } from "./doubts.js";
import { drawWithKeys, followKeys } from "./keys.js";
import { Marks } from "./marks.js";
import { askToReplace, say, showCommands, showWork } from "./messages.js";
import { Pen } from "./pen.js";
import { followPointers } from "./pointers.js";
import { Refusal, Session } from "./session.js";
import { Timeline } from "./timeline.js";
import { connectTools } from "./tools.js";
import { View } from "./view.js";

const EXISTS = 409;
const SLIP = 5; // CSS pixels by which a pointer may move during a click
const FINDERS = ["dust", "logo", "spots", "subtitles", "text"];

const session = await Session.open();
const { name, width, height, clip } = session.state;
document.body.classList.toggle("is-clip", Boolean(clip));
const view = new View(element("stage", HTMLCanvasElement), width, height, !clip, clip?.aspect ?? 1);
const timeline = clip && new Timeline(session, view, clip);
/** @type {(action: string, body: object) => Promise<void>} */
const send = (action, body) =>
  session.send(action, { ...body, at_once: input("at-once").checked, frame: view.frame });
const marks = new Marks(send, view, timeline);
const doubts = new Doubts(marks);
const pen = new Pen(view, async (stroke) => {
  const { tool, points, part } = stroke;
  const [{ length }, [[left, top]], [right, bottom]] = [marks.all, points, points[points.length - 1]];
  const isClick = part || Math.hypot(right - left, bottom - top) * view.scale < SLIP;
  say("");
  if (tool === "pick") return send("pick", { points: points.slice(0, 1) });
  if (tool === "object")
    return send("point", { points: isClick ? points.slice(0, 1) : points, part, mark: marks.selected });
  if (!clip) marks.select(null);
  await send("draw", { ...stroke, tracked: isPressed("tracked") });
  if (clip && marks.all.length > length) marks.select(length); // so that it can be given its time at once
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
    "save-mask": state.has_marks,
    "save-plan": state.marks.length > 0,
    ...Object.fromEntries(
      ["load-mask", "follow", "switch-doubt", "dismiss", ...FINDERS].map((id) => [id, true]),
    ),
  };
  for (const [id, isEnabled] of Object.entries(enabled)) button(id).disabled = isBlocked || !isEnabled;
  button("fill").classList.toggle("primary", state.can_fill);
  button("follow").hidden = !state.clip?.can_follow;
  button("save").title = `Write ${state.output}`;
  button("save-plan").title = `Write ${state.plan}, to go on later with inpaint edit --plan`;
  document.title = `${state.is_unsaved ? "• " : ""}${name} – inpaint`;
  document.body.ariaBusy = String(Boolean(state.work));
  showWork(state.work);
  if (state.notice.number !== lastNotice) say(state.notice.text, state.notice.kind);
  lastNotice = state.notice.number;
  if (state.clip) timeline?.show(state.clip, isBlocked);
  marks.show(state.marks, isBlocked);
  doubts.show();
  if (state.changed.length) timeline?.showSpans(marks);
  for (const box of state.changed) view.tiles.outdate(box);
  view.redraw();
}

/** @param {string} action */
async function save(action) {
  try {
    await session.act(action, { frame: view.frame });
  } catch (error) {
    if (!(error instanceof Refusal && error.status === EXISTS)) session.onError(/** @type {Error} */ (error));
    else if (await askToReplace(error.message)) await send(action, { replace: true });
  }
}

function connectActions() {
  for (const action of ["undo", "redo", "fill", "retry", "follow", "cancel"])
    button(action).onclick = () => session.send(action);
  for (const action of ["save", "save-plan", "save-mask"]) button(action).onclick = () => save(action);
  for (const kind of FINDERS)
    button(kind).onclick = () => {
      if (kind === "text") button("pick").click(); // so that a click takes or spares a line
      session.send("find", { kind });
    };
  button("show-command").onclick = () => showCommands(session.state);
  button("load-mask").onclick = () => input("mask-file").click();
  input("mask-file").onchange = async () => {
    const file = input("mask-file").files?.[0];
    if (file) await session.send("load-mask", file);
    input("mask-file").value = "";
  };
}

session.onState = show;
session.onError = (error) => say(error.message, "error");
session.onReturn = () => say("The editor answers again.");
marks.onSelect = () => timeline?.showSpans(marks);
view.overlay = (context, isCurrent) => {
  marks.draw(context, pen.tool === "pick" && pen.at ? view.toPicture(pen.at) : null);
  pen.draw(context, isCurrent);
};
view.onZoom = () =>
  write("facts", `${width} × ${height} · ${Math.round(100 * view.scale * devicePixelRatio)}%`);
write("name", name);
if (clip) write("save", "Run");
connectActions();
followPointers(pen);
drawWithKeys(pen);
const { pressed, held } = connectTools(pen);
followKeys(
  {
    ...pressed,
    Escape: () => (session.state.work?.label ? button("cancel").click() : marks.select(null)),
    ",": () => timeline?.goTo(view.frame - 1),
    ".": () => timeline?.goTo(view.frame + 1),
  },
  held,
);
view.canvas.addEventListener("pointerdown", () => timeline?.stop());
addEventListener("beforeunload", (event) => session.state.is_unsaved && event.preventDefault());
if (!session.state.marks.length)
  say(
    clip ? "Draw a box over what should go." : "Paint over what should go. The wheel zooms, and Space pans.",
  );
show(session.state);
session.watch();
