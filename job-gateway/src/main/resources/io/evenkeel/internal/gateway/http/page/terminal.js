// Output as a terminal shows it: a progress bar that is drawn again and again takes one line. Colours are dropped.

/** A code that moves or erases, another code, a control character, or a run of text. */
const PIECE = /\x1b\[([0-?]*)[ -/]*([@-~])|\x1b\][^\x07\x1b\n]*(?:\x07|\x1b\\)|\x1b[ -/]*[0-~]|([\x00-\x08\x0a-\x1f])|([^\x00-\x08\x0a-\x1f]+)/g;
/** The start of a code whose rest has not been read yet. */
const UNFINISHED = /\x1b(?:\[[0-?]{0,64}[ -/]?|\][^\x07\x1b\n]{0,2048}\x1b?|[ -/])?$/;
/** A code cannot move the cursor further to the right than this, or a few bytes could ask for any number of spaces. */
const COLUMNS = 200;
const LINES_PER_BLOCK = 200;

export class Terminal {
  #lines = [""];
  #row = 0;
  #column = 0;
  #held = "";

  write(text) {
    const all = this.#held + text;
    this.#held = all.match(UNFINISHED)?.[0] ?? "";
    for (const [, argument, command, control, run] of all.slice(0, all.length - this.#held.length).matchAll(PIECE)) {
      if (run) this.#print(run);
      else if (control) this.#control(control);
      else if (command) this.#obey(command, Number.parseInt(argument) || 0);
    }
    return this;
  }

  /** The text in blocks, so that new output leaves a selection in the earlier ones alone. None if there is no text. */
  blocks() {
    const blocks = [];
    for (let from = 0; from < this.#lines.length; from += LINES_PER_BLOCK) {
      blocks.push((from > 0 ? "\n" : "") + this.#lines.slice(from, from + LINES_PER_BLOCK).join("\n"));
    }
    return blocks.filter(Boolean);
  }

  #print(run) {
    const line = this.#lines[this.#row].padEnd(this.#column);
    this.#lines[this.#row] = line.slice(0, this.#column) + run + line.slice(this.#column + run.length);
    this.#column += run.length;
  }

  #control(character) {
    if (character === "\b") this.#column = Math.max(0, this.#column - 1);
    if (character === "\r" || character === "\n") this.#column = 0;
    if (character === "\n") this.#lines[++this.#row] ??= "";
  }

  #obey(command, count) {
    const line = this.#lines[this.#row];
    const steps = Math.max(1, count);
    if (command === "K") this.#lines[this.#row] = [line.slice(0, this.#column), line.slice(this.#column + 1).padStart(line.length), ""][count] ?? line;
    if (command === "A" || command === "F") this.#row = Math.max(0, this.#row - steps);
    if (command === "B" || command === "E") this.#row = Math.min(this.#lines.length - 1, this.#row + steps);
    if (command === "E" || command === "F") this.#column = 0;
    if (command === "C") this.#column = Math.max(this.#column, Math.min(COLUMNS, this.#column + steps));
    if (command === "D") this.#column = Math.max(0, this.#column - steps);
    if (command === "G") this.#column = Math.min(COLUMNS, steps - 1);
  }
}
