// Follows an attempt's output, asking only for what is new.

import { jobPath, read } from "./api.js";
import { h } from "./dom.js";
import { quiet } from "./parts.js";
import { Terminal } from "./terminal.js";

const MOST_READS_AT_ONCE = 16;

/** Returns a function that describes an attempt's output so far. `ending` is what its status keeps of it. */
export function outputReader(id) {
  let log = {};
  return async (task, attempt, ending) => {
    if (log.task !== task || log.attempt !== attempt) {
      log = { task, attempt, offset: "0", terminal: new Terminal(), decoder: new TextDecoder() };
    }
    const mine = log;
    // Refreshes can overlap, and two readers at one offset would show its text twice.
    mine.reading ??= catchUp(id, mine).finally(() => delete mine.reading);
    const problem = await mine.reading.catch((error) => error.message);
    const pieces = (mine.begun ? mine.terminal : new Terminal().write(ending ?? "")).blocks();
    return [
      pieces.length > 0
        ? h("div", { key: `${task} ${attempt}`, class: "output", tabindex: 0, role: "group", "aria-label": "Text" }, h("pre", {}, pieces))
        : !problem && quiet(mine.complete ? "It printed nothing." : "Nothing so far."),
      problem && quiet(problem),
    ];
  };
}

async function catchUp(id, log) {
  for (let reads = 0; reads < MOST_READS_AT_ONCE && !log.complete; reads++) {
    const response = await read(`${jobPath(id)}/logs`, { task: log.task, attempt: log.attempt, offset: log.offset });
    const bytes = await response.arrayBuffer();
    log.offset = response.headers.get("Evenkeel-Next-Offset");
    log.complete = response.headers.get("Evenkeel-Complete") === "true";
    if (bytes.byteLength === 0) return;
    log.begun = true;
    log.terminal.write(log.decoder.decode(bytes, { stream: !log.complete }));
  }
}
