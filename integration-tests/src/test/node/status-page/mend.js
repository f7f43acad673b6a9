// A day's work: find a failure, read its output, mend it and retry; then follow a running job and cancel it.
// The argument is the address of the same gateway without a token.
import assert from "node:assert/strict";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join, resolve } from "node:path";
import { api, argument as openUrl, button, card, folder, inTurn, link, look, open, reaches, refresh, shell, shows, url, visit } from "./visit.js";

const MARKUP = "<img src=x onerror=alert(1)><b>bold</b> & #?%";
const files = mkdtempSync(resolve(folder, "files-"));
const many = (count, make) => Array.from({ length: count }, (_, index) => make(index));

async function submitWork() {
  const parts = many(24, (i) => ({ id: `resize-${i}`, type: "sleep", cost: 300 + ((i * 370) % 900), after: ["fetch"] }));
  await api("/v1/jobs", [
    { id: "fetch", type: "sleep", cost: 400 },
    ...parts,
    { ...shell("index", 'echo "reading the catalogue" >&2; cd "$0"; cat catalogue', files), after: parts.map(({ id }) => id), maxAttempts: 2 },
    { id: "publish", type: "sleep", cost: 200, after: ["index"] },
  ].map((job) => ({ ...job, batch: "nightly" })));
}

async function submitTraffic() {
  await api("/v1/jobs", many(300, (i) =>
    ({ id: `frame-${i}`, type: "sleep", cost: 500 + ((i * 370) % 900), batch: "trailer", queue: i % 3 ? "renders" : "previews" })));
  await api("/v1/jobs", { id: "train", type: "sleep", requires: { gpu: "true" }, batch: "model-v2", queue: "models" });
}

async function findTheFailure(page) {
  await reaches("/v1/jobs/index", ({ state }) => state === "failed");
  await refresh(page);
  await link(card(page, "Failures"), "index").waitFor();
  await card(page, "Failures").getByText("cat: catalogue").waitFor();
  await submitTraffic();
  await reaches("/v1/batches/trailer", ({ succeeded }) => succeeded >= 40);
  await open(page, "");
  await page.screenshot({ path: join(folder, "status-page.png"), clip: await page.locator("html").boundingBox() });
  await look(page, "overview");
  await link(page, "Pool").click();
  await page.locator(".vote .range").first().waitFor({ state: "attached" });
  await look(page, "pool");
  await api("/v1/jobs/cancel", { batch: "trailer" });
  await link(page, "Overview").click();

  await link(card(page, "Batches"), "nightly").click();
  await shows(page, "nightly", "failed");
  await card(page, "Failures").getByText("1 job cancelled").waitFor();
  assert.match(await page.locator(".path").innerText(), /fetch → resize-\d+ → index/);
  assert.ok((await page.locator(".lanes a").count()) >= 26);
  await look(page, "batch");
}

async function readAndRetryByKeyboard(page) {
  await link(card(page, "Failures"), "index").press("Enter");
  await shows(page, "index", "failed");
  await card(page, "Output").getByText(/reading the catalogue\s+cat: .*catalogue/).waitFor();
  await link(card(page, "Runs before"), "publish").waitFor();
  await look(page, "job");
  await link(page, "Attempt 1").press("Enter");
  await card(page, "Output").getByText("attempt 1").waitFor();
  await card(page, "Output").getByText("reading the catalogue").waitFor();

  writeFileSync(join(files, "catalogue"), "24 pictures\n");
  await page.reload();
  await shows(page, "index", "failed");
  await button(page, "Sign out").focus();
  await page.keyboard.press("Tab");
  await open(page, page.url().split("#/")[1]);
  assert.equal(await page.locator(":focus").innerText(), "Retry", "the focus outlasts a refresh");
  await page.keyboard.press("Enter");
  await page.getByRole("alert").getByText("2 jobs will run again.").waitFor();
  await card(page, "Output").getByText("24 pictures").waitFor();
  await link(page, "nightly").click();
  await shows(page, "nightly", "succeeded");
}

async function followMarkup(page) {
  const script = 'echo "$0"; until [ -e "$1" ]; do sleep 0.1; done; echo "später"; sleep 600';
  await api("/v1/jobs", { ...shell(MARKUP, script, MARKUP, join(files, "go")), batch: MARKUP, kind: MARKUP });
  await link(page, "Jobs").click();
  await page.getByLabel("Part of an id").fill("<img");
  await page.waitForFunction(() => document.querySelectorAll("tbody tr").length === 1);
  assert.equal(new URL(page.url()).hash, "#/jobs?search=%3Cimg");
  await link(page, MARKUP).first().click();
  await card(page, "Output").getByText(MARKUP).waitFor();
  writeFileSync(join(files, "go"), "");
  await card(page, "Output").getByText("später").waitFor();
  assert.equal(await page.locator(".output").textContent(), `${MARKUP}\nspäter\n`);
  assert.equal(await page.locator("main img, main b").count(), 0);
  await look(page, "markup");
}

async function failToActFromAnotherSite(page) {
  const site = createServer((_, response) => response.end("another site")).listen(0, "127.0.0.1");
  await once(site, "listening");
  const other = await page.context().newPage();
  try {
    await other.goto(`http://127.0.0.1:${site.address().port}`);
    for (const [gateway, status] of [[url, 401], [openUrl, 403]]) {
      for (const action of ["cancel", "retry"]) {
        const target = `${gateway}/v1/jobs/${action}`;
        const [answer] = await Promise.all([other.waitForResponse(target), other.evaluate(([target, id]) => {
          fetch(target, { method: "POST", mode: "no-cors", credentials: "include", body: JSON.stringify({ ids: [id] }) });
        }, [target, MARKUP])]);
        assert.equal(answer.status(), status);
      }
    }
  } finally {
    await other.close();
    site.close();
  }
}

async function cancel(page) {
  page.once("dialog", (question) => question.dismiss());
  await button(page, "Cancel").click();
  assert.equal((await api(`/v1/jobs/${encodeURIComponent(MARKUP)}`)).state, "running");
  page.once("dialog", (question) => question.accept());
  await button(page, "Cancel").click();
  await page.getByRole("alert").getByText("Cancelled 1 job.").waitFor();
  await shows(page, MARKUP, "cancelled");

  await page.goto(`${url}/#/job?id=nobody`);
  await page.getByText("There is no job").waitFor();
}

async function actOnBatches(page) {
  page.on("dialog", (question) => question.accept());
  await page.goto(`${url}/#/batch?name=model-v2`);
  await button(page, "Cancel the rest").click();
  await shows(page, "model-v2", "cancelled");

  const script = 'echo "task $EVENKEEL_TASK"; test -e "$0"';
  await api("/v1/jobs", { ...shell("shards", script, join(files, "mended")), tasks: 2, batch: "shards", maxAttempts: 1 });
  await reaches("/v1/batches/shards", ({ failed }) => failed === 1);
  await open(page, "batch?name=shards");
  await shows(page, "shards", "failed");
  writeFileSync(join(files, "mended"), "");
  await button(page, "Retry what failed").click();
  await shows(page, "shards", "succeeded");
  await page.locator("p", { hasText: "Retried as" }).getByRole("link").click();
  await card(page, "Output").locator("pre", { hasText: "task 0" }).waitFor();
  await page.getByLabel("Task", { exact: true }).selectOption("1");
  await card(page, "Output").locator("pre", { hasText: "task 1" }).waitFor();
}

try {
  await submitWork();
  await visit(async (page) => {
    await inTurn(page, [findTheFailure, readAndRetryByKeyboard, followMarkup, failToActFromAnotherSite, cancel, actOnBatches]);
  });
} finally {
  rmSync(files, { recursive: true });
}
