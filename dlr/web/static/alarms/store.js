// Every open and every shelved alarm. They are fetched whole, and only when one has changed.

import { cachedGet } from "../api.js";

const [getOpen, getShelved] = [cachedGet(), cachedGet()];

export const needsAcknowledging = (alarm) => !alarm.acknowledged_at;

/** An alarm that is raised anew is another alarm. */
export const alarmKey = ({ line, kind, raised_at: raisedAt }) => `${line}/${kind}/${raisedAt}`;

/** Whether it is about the service, in which case its `line` names no line. */
export const isSystemAlarm = ({ kind }) => kind === "broker_lost";

export const ofLine = (alarms, id) =>
  alarms.filter((alarm) => alarm.line === id && !isSystemAlarm(alarm));

export const alarmStore = {
  /** Those that stand, and those that cleared before anyone acknowledged them. */
  open: [],
  unacknowledged: [],
  shelved: [],

  /** The three lists as of this status. */
  async load({ alarm_revision: revision }) {
    const [{ alarms: open }, { alarms: shelved }] = await Promise.all([
      getOpen(revision, ["alarms"], { state: "open" }),
      getShelved(revision, ["alarms"], { state: "shelved" }),
    ]);
    return { open, shelved, unacknowledged: open.filter(needsAcknowledging) };
  },
};
