// The page's terminal, given whole outputs and then the same a character at a time, as reads may cut them anywhere.
import assert from "node:assert/strict";

const SCREENS = [
  ["10%\r20%\r100%\nfailed\n", "100%\nfailed\n"],
  ["one\r\ntwo\r\n", "one\ntwo\n"],
  ["abcdef\rXY", "XYcdef"],
  ["abcdef\r\x1b[KXY", "XY"],
  ["abcdef\x1b[2K\x1b[1GXY", "XY"],
  ["|\b/\b-\bdone", "done"],
  ["\x1b[1;31mred\x1b(B\x1b[0m \x1b]8;;file:///x\x1b\\link\x1b]8;;\x07", "red link"],
  ["a 1%\nb 1%\n\x1b[2Aa 9%\nb 9%\nend", "a 9%\nb 9%\nend"],
  ["\x1b[999999999Cx", `${" ".repeat(200)}x`],
  ["line\n".repeat(450), "line\n".repeat(450)],
];

export async function drawAsATerminal(page) {
  const drawn = await page.evaluate(async (outputs) => {
    const { Terminal } = await import(new URL("page/terminal.js", location.href));
    const screen = (pieces) => pieces.reduce((terminal, piece) => terminal.write(piece), new Terminal()).blocks().join("");
    return outputs.map((output) => [screen([output]), screen([...output])]);
  }, SCREENS.map(([output]) => output));
  assert.deepEqual(drawn, SCREENS.map(([, screen]) => [screen, screen]));
}
