// Folds a flood into few rows: one for a cause that several lines share, and one for each other line.

import { SEVERITIES } from "../widgets/severity.js";
import { isSystemAlarm, needsAcknowledging } from "./store.js";

const rank = ({ severity }) => SEVERITIES.indexOf(severity);
const hasCleared = ({ state }) => state === "cleared";

/** What stands comes before what has cleared. A tie keeps the service's order. */
export const worstFirst = (a, b) => hasCleared(a) - hasCleared(b) || rank(a) - rank(b);

/** Groups of `{key, cause, alarms}`, those to acknowledge first. Only a shared cause is named. */
export function grouped(alarms) {
  const byCause = Map.groupBy(alarms.filter(({ cause }) => cause), ({ cause }) => cause);
  const shared = new Set(
    [...byCause].filter(([, own]) => lineCount(own) > 1).map(([cause]) => cause));
  const keyOf = (alarm) => {
    if (shared.has(alarm.cause)) return `cause/${alarm.cause}`;
    return isSystemAlarm(alarm) ? `system/${alarm.line}` : `line/${alarm.line}`;
  };
  const groups = [...Map.groupBy(alarms, keyOf)].map(([key, own]) => ({
    key,
    cause: shared.has(own[0].cause) ? own[0].cause : null,
    alarms: own.sort(worstFirst),
    waits: own.some(needsAcknowledging),
  }));
  return groups.sort((a, b) => b.waits - a.waits || worstFirst(a.alarms[0], b.alarms[0]));
}

export const lineCount = (alarms) => new Set(alarms.map(({ line }) => line)).size;
