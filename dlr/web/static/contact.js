// Whether the numbers on the page are live. The service judges their age; the browser only
// measures how long ago it answered, on a timer that its clock cannot move.

import { TIMEOUT_MS } from "./api.js";

const SILENCE_MS = TIMEOUT_MS + 2000;

export const contact = {
  /** The service's latest status. */
  status: null,
  askedAtMs: 0,
  /** Why the latest round failed, if it did. */
  failure: null,

  heard(status, askedAtMs) {
    Object.assign(this, { status, askedAtMs, failure: null });
  },

  get silenceS() {
    return (performance.now() - this.askedAtMs) / 1000;
  },

  /** How old the ratings are by now. */
  get ageS() {
    return this.status.age_s + this.silenceS;
  },

  /** "waiting" for the first ratings, "live", "stale" or "lost". */
  get state() {
    if (this.failure || this.silenceS * 1000 > SILENCE_MS) return "lost";
    if (!this.status?.time) return "waiting";
    return this.status.stale ? "stale" : "live";
  },
};
