// The alarm sound. It repeats until the alarms are acknowledged or silenced. Silence covers only
// the alarms of that moment, so the next one sounds again (ISA-18.2).

import { alarmKey } from "./store.js";

/** The most urgent first. They differ in pitch and rhythm, so that no one need look. */
const SIGNALS = {
  critical: { pitchesHz: [988, 1319, 988, 1319, 988], noteS: 0.14, everyS: 2 },
  not_live: { pitchesHz: [784, 587, 392], noteS: 0.35, everyS: 5 },
  major: { pitchesHz: [740, 740, 740], noteS: 0.22, everyS: 5 },
  warning: { pitchesHz: [523], noteS: 0.5, everyS: 15 },
};
const VOLUME = 0.4;
const FADE_S = 0.015;
const TEST_PAUSE_S = 0.6;
/** A restart or one slow answer passes without a sound. */
const NOT_LIVE_AFTER_MS = 15000;

const audio = new AudioContext();
let output;
let playing = { name: null, againAtS: 0 };
let testEndsAtS = 0;
/** The signal of everything that calls for attention, by key. */
let calls = new Map();
let silenced = new Set();
let liveAtMs = performance.now();

// A browser allows sound only once someone has used the page.
for (const type of ["click", "keyup"]) addEventListener(type, () => audio.resume());

export const sound = {
  /** "blocked" by the browser, "sounding", "silenced" or "quiet". */
  get state() {
    if (audio.state !== "running") return "blocked";
    if (mostUrgent()) return "sounding";
    return calls.size ? "silenced" : "quiet";
  },

  follow(unacknowledged, notLive) {
    if (!notLive) liveAtMs = performance.now();
    calls = new Map(unacknowledged.map((alarm) => [alarmKey(alarm), alarm.severity]));
    if (performance.now() - liveAtMs > NOT_LIVE_AFTER_MS) calls.set("not_live", "not_live");
    silenced = new Set([...silenced].filter((key) => calls.has(key)));
    if (audio.state !== "running" || audio.currentTime < testEndsAtS) return;
    const name = mostUrgent();
    if (name === playing.name && audio.currentTime < playing.againAtS) return;
    stop();
    if (!name) return;
    play(name, audio.currentTime);
    playing = { name, againAtS: audio.currentTime + SIGNALS[name].everyS };
  },

  silence() {
    silenced = new Set(calls.keys());
    stop();
  },

  /** Plays every signal once, the least urgent first. */
  async test() {
    await audio.resume();
    stop();
    testEndsAtS = Object.keys(SIGNALS).reduceRight(
      (atS, name) => play(name, atS) + TEST_PAUSE_S, audio.currentTime);
  },
};

function mostUrgent() {
  const heard = new Set([...calls].filter(([key]) => !silenced.has(key)).map(([, name]) => name));
  return Object.keys(SIGNALS).find((name) => heard.has(name));
}

function stop() {
  output?.disconnect();
  [output, playing, testEndsAtS] = [null, { name: null, againAtS: 0 }, 0];
}

/** Gives the time at which the signal ends. */
function play(name, atS) {
  const { pitchesHz, noteS } = SIGNALS[name];
  output ??= new GainNode(audio, { gain: VOLUME });
  output.connect(audio.destination);
  pitchesHz.forEach((frequency, index) => {
    const [startS, endS] = [atS + index * noteS, atS + (index + 0.8) * noteS];
    const tone = new OscillatorNode(audio, { type: "triangle", frequency });
    // A note that began or ended at once would click.
    const envelope = new GainNode(audio, { gain: 0 });
    envelope.gain.setTargetAtTime(1, startS, FADE_S).setTargetAtTime(0, endS - 3 * FADE_S, FADE_S);
    tone.connect(envelope).connect(output);
    tone.start(startS);
    tone.stop(endS);
  });
  return atS + pitchesHz.length * noteS;
}
