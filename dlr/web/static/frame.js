// What stands around every view: alarm counts, the sound's buttons, the sign of life, the banners,
// the user and the language.

import { openDialog } from "./alarms/dialog.js";
import { session } from "./alarms/session.js";
import { sound } from "./alarms/sound.js";
import { alarmStore } from "./alarms/store.js";
import { Refusal } from "./api.js";
import { contact } from "./contact.js";
import { h, onClick, render } from "./dom.js";
import { duration, number } from "./format.js";
import { t, tLabel, tNodes, tPlural } from "./texts.js";
import { clock, dateAndClock, ZONE, zoned } from "./times.js";
import { SEVERITIES, symbol } from "./widgets/severity.js";

const YEAR_S = 365 * 86400;

const part = (id) => document.getElementById(id);

render(part("zone"), t("frame.zone", { zone: ZONE }));
part("silence").addEventListener("click", ({ currentTarget }) => {
  if (currentTarget.dataset.sound === "sounding") sound.silence();
  drawFrame();
});
part("test-sound").addEventListener("click", () => sound.test());
part("language").addEventListener("change", ({ target }) => {
  document.cookie = `dlr_language=${target.value}; max-age=${YEAR_S}; samesite=lax`;
  location.reload();
});
onClick(part("user"), "button", ({ value }) =>
  (value === "sign_out" ? session.signOut() : openDialog("sign_in")));

export function drawFrame() {
  const { state, status } = contact;
  document.body.dataset.contact = state;
  document.title = title(state);
  render(part("pulse"), pulse(state, status));
  render(part("contact"), banner(state, status));
  sound.follow(alarmStore.unacknowledged, state !== "live");
  drawSilence(sound.state);
  // Another language needs the service, and a failed reload would take the banner away.
  part("language").disabled = state === "lost";
  if (!status) return;
  part("simulated").hidden = !status.simulated;
  part("credit").hidden = !status.weather_model;
  render(part("alarm-counts"), alarmCounts());
  render(part("problems"), state !== "lost" && problems(status));
  render(part("user"), user(status));
}

function title(state) {
  if (state === "lost" || state === "stale") return t("frame.title_not_live");
  const count = alarmStore.unacknowledged.length;
  return count ? t("frame.title_with_alarms", { count: number(count) }) : t("frame.title");
}

function pulse(state, status) {
  if (state === "waiting") return h("b", t("contact.waiting"));
  if (state !== "live") return h("b", t("contact.not_live"));
  return [h("b", t("contact.live")), ` ${clock(status.time)} `, h("small", ZONE)];
}

function banner(state, status) {
  if (state === "live" || !(status || state === "lost")) return null;
  const headline = {
    waiting: t("contact.no_ratings"),
    stale: t("contact.stopped"),
    lost: contact.failure instanceof Refusal
      ? t("contact.failing", { status: contact.failure.status })
      : t("contact.lost"),
  }[state];
  if (!status?.time) return h("strong", headline);
  return [
    h("strong", headline),
    h("span", t("contact.do_not_act", { time: zoned(dateAndClock(status.time)) })),
    // Hidden from screen readers, which would read the alert out again every second.
    h("b", { "aria-hidden": "true" }, t("contact.age", { duration: duration(contact.ageS) })),
  ];
}

function drawSilence(state) {
  const button = part("silence");
  button.dataset.sound = state;
  button.ariaDisabled = state === "quiet" || state === "silenced";
  render(button, tLabel("sound_state", state));
}

function alarmCounts() {
  const { open, unacknowledged, shelved } = alarmStore;
  const standing = open.filter(({ state }) => state !== "cleared");
  const ofSeverity = (severity) => {
    const count = standing.filter((alarm) => alarm.severity === severity).length;
    return h("span", { "data-severity": count ? severity : "none" },
      symbol(severity), h("b", number(count)),
      h("span.word", ` ${tLabel("severity_count", severity)}`));
  };
  return [
    SEVERITIES.map(ofSeverity),
    shelved.length > 0 && h("span", t("frame.shelved", { count: number(shelved.length) })),
    unacknowledged.length > 0 &&
      h("span.unacknowledged", t("frame.unacknowledged", { count: number(unacknowledged.length) })),
  ];
}

function problems(status) {
  const others = status.problems.map((problem) => h("p", symbol("warning"), problem));
  if (status.broker_connected || !status.broker_enabled) return others;
  const blind = tPlural("frame.no_readings", status.lines, { count: number(status.lines) });
  return [h("p.grave", symbol("major"), h("b", t("frame.no_broker")), ` ${blind}`), others];
}

function user(status) {
  const button = (value, label) => h("button", { value }, label);
  if (!status.token_set) return [h("b", t("user.off")), button("sign_in", t("user.how"))];
  if (!session.user) return [h("span", t("user.nobody")), button("sign_in", t("user.sign_in"))];
  const { name, shared } = session.user;
  const who = { name: h("b", name || t("user.unnamed")) };
  return [
    h("span", shared ? tNodes("user.shared", who) : tNodes("user.signed_in", who)),
    !status.demo_token && button("sign_out", t("user.sign_out")),
  ];
}
