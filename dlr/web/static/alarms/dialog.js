// The dialog in which a dispatcher signs in, acknowledges, shelves or unshelves. It lists the alarms
// by whole name, and acts on just those: one that is raised meanwhile is left alone.

import { post, Refusal } from "../api.js";
import { contact } from "../contact.js";
import { h, render } from "../dom.js";
import { number, span } from "../format.js";
import { t, tLabel, tPlural } from "../texts.js";
import { worstFirst } from "./groups.js";
import { alarmBadge, alarmLineName } from "./parts.js";
import { session } from "./session.js";
import { needsAcknowledging } from "./store.js";

const SHELF_MINUTES = [15, 30, 60, 120, 240, 480, 720, 1440];
const USUAL_SHELF_MINUTES = 60;
const MAX_ALARMS_A_REQUEST = 5000;

const dialog = document.getElementById("act");
const form = dialog.querySelector("form");
const { token, by, comment, reason, minutes, cancel, confirm } = form.elements;
const [subjects, refusal] = [form.querySelector(".subjects"), form.querySelector(".refusal")];

const ACTS = {
  sign_in: { label: t("user.sign_in"), fields: [] },
  acknowledge: {
    label: t("act.acknowledge"),
    fields: [comment],
    send: () => send("ack", { comment: comment.value.trim() || undefined }),
  },
  shelve: {
    label: t("act.shelve"),
    fields: [reason, minutes],
    send: () => send("shelve", { minutes: Number(minutes.value), reason: reason.value.trim() }),
  },
  unshelve: { label: t("act.unshelve"), fields: [], send: () => send("shelve", { minutes: 0 }) },
};
let act, chosen;

export function enableDialog(done) {
  render(minutes, SHELF_MINUTES.map((value) =>
    h("option", { value, selected: value === USUAL_SHELF_MINUTES && "" }, span(60 * value))));
  cancel.addEventListener("click", () => dialog.close());
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    confirm.disabled = true;
    const complaint = await submit().catch(explained);
    confirm.disabled = false;
    done();
    if (complaint) ask(complaint);
    else dialog.close();
  });
  dialog.addEventListener("close", () => (token.value = ""));
}

export function openDialog(name, alarms = []) {
  // The last request is still under way, and must not end on other alarms.
  if (confirm.disabled) return;
  if (!contact.status.token_set) {
    document.getElementById("turn-on").showModal();
    return;
  }
  act = ACTS[name];
  chosen = alarms.filter((alarm) => name !== "acknowledge" || needsAcknowledging(alarm));
  form.reset();
  by.value = session.user?.name ?? "";
  dialog.showModal();
  const grave = chosen.filter(({ severity }) => severity !== "warning").length;
  ask(name === "shelve" && grave ? t("act.shelving_grave", { count: number(grave) }) : "");
}

/** Shows the fields that are needed now, and moves to the first. */
function ask(complaint) {
  const { user } = session;
  const named = user ? user.shared : !contact.status.users_set;
  const needed = [!user && token, named && by, ...act.fields].filter(Boolean);
  for (const field of [token, by, comment, reason, minutes]) {
    field.disabled = field.parentElement.hidden = !needed.includes(field);
  }
  const count = chosen.length;
  render(form.querySelector("h2"), act.label,
    count > 0 && h("small", " ", tPlural("alarms.count", count, { count: number(count) })));
  subjects.hidden = !count;
  subjects.replaceChildren(...chosen.toSorted(worstFirst).map((alarm) =>
    h("li", alarmBadge(alarm), h("span", alarmLineName(alarm)))));
  confirm.textContent = act.label;
  refusal.textContent = complaint;
  (needed.find((field) => field !== by || !by.value) ?? confirm).focus();
}

/** Gives a sentence if the dialog must stay open. */
async function submit() {
  if (!session.user) await session.signIn(token.value.trim());
  if (session.user.shared) {
    if (by.disabled) return t("act.give_name");
    session.setName(by.value.trim());
  }
  return dialog.open && act.send?.();
}

async function send(route, values) {
  const { token: secret, name, shared } = session.user;
  const [missed, late] = [new Set(), new Set()];
  for (let first = 0; first < chosen.length; first += MAX_ALARMS_A_REQUEST) {
    const alarms = chosen
      .slice(first, first + MAX_ALARMS_A_REQUEST)
      .map(({ line, kind, raised_at: raisedAt }) => ({ line, kind, raised_at: raisedAt }));
    const body = { alarms, ...values, by: (shared && name) || undefined };
    const answer = await post(["alarms", route], secret, body);
    for (const alarm of answer.not_found) missed.add(keyOf(alarm));
    // Without a comment, nothing is lost if another desk was quicker.
    if (values.comment) for (const alarm of answer.already_acknowledged ?? []) late.add(keyOf(alarm));
  }
  chosen = chosen.filter((alarm) => missed.has(keyOf(alarm)) || late.has(keyOf(alarm)));
  const complaints = [missed.size && t("act.changed_meanwhile"), late.size && t("act.too_late")];
  return complaints.filter(Boolean).join(" ");
}

const keyOf = ({ line, kind }) => `${line}/${kind}`;

function explained(error) {
  if (!(error instanceof Refusal)) return t("act.no_answer");
  if (error.status === 401) {
    session.signOut();
    token.value = "";
  }
  return tLabel("refusal", error.status, error.message);
}
