// What every visit to the status page shares. Each script is run as: SCRIPT URL TOKEN FOLDER [ARGUMENT]
// For HTTPS, the variable GATEWAY_CERTIFICATE names the gateway's certificate, which the browser then trusts.
import assert from "node:assert/strict";
import { X509Certificate, createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { chromium } from "playwright-core";

export const [url, token, folder, argument] = process.argv.slice(2);

const PATIENCE_MS = 90_000;
const POLL_MS = 100;
const DESKTOP = { width: 1280, height: 800 };
const PHONE = { width: 375, height: 740 };

/** Like every client of ours it waits out a 503, which a gateway answers while a busy machine starves it. */
export async function api(path, body, { method = "POST", as = token } = {}) {
  const send = () => fetch(url + path, {
    headers: { Authorization: `Bearer ${as}`, "Content-Type": "application/json" },
    ...(body && { method, body: JSON.stringify(body) }),
  });
  const deadline = Date.now() + PATIENCE_MS;
  let response = await send();
  while (response.status === 503 && Date.now() < deadline) {
    await pause(POLL_MS);
    response = await send();
  }
  assert.ok(response.ok, await response.clone().text());
  return response.json();
}

/** Waits until the gateway's answer meets the condition. */
export async function reaches(path, condition) {
  const deadline = Date.now() + PATIENCE_MS;
  for (let answer = await api(path); !condition(answer); answer = await api(path)) {
    assert.ok(Date.now() < deadline, `${path} is still ${JSON.stringify(answer)}`);
    await pause(POLL_MS);
  }
}

export const shell = (id, script, ...args) => ({ id, type: "command", args: ["sh", "-c", script, ...args] });

function trust(file) {
  const key = new X509Certificate(readFileSync(file)).publicKey.export({ type: "spki", format: "der" });
  return `--ignore-certificate-errors-spki-list=${createHash("sha256").update(key).digest("base64")}`;
}

export async function signIn(page, text) {
  await page.getByLabel("Token").fill(text);
  await page.keyboard.press("Enter");
}

/** Runs the steps in order, and prints how long each took. */
export async function inTurn(page, steps) {
  for (const step of steps) {
    console.time(step.name);
    await step(page);
    console.timeEnd(step.name);
  }
}

/** Signs in and runs `steps`. Meanwhile the page must raise no error, load nothing from elsewhere, and put the token in no address. */
export async function visit(steps, address = url) {
  const executablePath = process.env.PATH.split(delimiter)
    .flatMap((place) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(place, name)))
    .find(existsSync);
  const browser = await chromium.launch({ executablePath, args: [process.env.GATEWAY_CERTIFICATE].filter(Boolean).map(trust) });
  const page = await (await browser.newContext({ viewport: DESKTOP })).newPage();
  const faults = [];
  try {
    page.setDefaultTimeout(PATIENCE_MS);
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
    page.on("request", (request) =>
      (new URL(request.url()).origin !== new URL(address).origin || request.url().includes(token)) && faults.push(request.url()));

    await page.goto(address);
    for (const [wrong, refusal] of [[`“${token}”`, /The token is wrong: .* curly quotes/], ["wrong", "The token is wrong."]]) {
      await signIn(page, wrong);
      await page.locator("#login").getByText(refusal).waitFor();
      assert.equal(await page.getByLabel("Token").getAttribute("aria-invalid"), "true");
    }
    await signIn(page, ` ${token} `);
    await page.locator(".totals").waitFor();
    await steps(page);
    assert.deepEqual(faults, []);
  } catch (error) {
    console.error(faults, page.url(), (await page.locator("body").innerText()).slice(0, 3000));
    throw error;
  } finally {
    await browser.close();
  }
}

/** At neither width may the page, or a card in it, scroll sideways. It takes a picture at each, if pictures are wanted. */
export async function look(page, name) {
  for (const [suffix, size] of [["-phone", PHONE], ["", DESKTOP]]) {
    await page.setViewportSize(size);
    if (process.env.STATUS_PAGE_PICTURES) await page.screenshot({ path: join(folder, `${name}${suffix}.png`), fullPage: true });
    const tooWide = await page.locator("html, section").evaluateAll((all) =>
      all.filter((each) => each.scrollWidth > each.clientWidth).map((each) => each.ariaLabel ?? each.localName));
    assert.deepEqual(tooWide, [], `${name}${suffix} scrolls sideways`);
  }
}

export const card = (page, name) => page.getByRole("region", { name, exact: true });
export const link = (within, name) => within.getByRole("link", { name, exact: true });
export const button = (page, name) => page.getByRole("button", { name, exact: true });

/** Goes to a view, as a link would, and waits until it has loaded. */
export async function open(page, view) {
  await page.evaluate((target) => {
    history.pushState(null, "", target);
    dispatchEvent(new Event("hashchange"));
  }, `#/${view}`);
  await page.waitForFunction(() => !document.querySelector("main").ariaBusy);
}

/** Has the page refresh now, as it does when its tab is shown again. */
export const refresh = (page) => page.evaluate(() => document.dispatchEvent(new Event("visibilitychange")));

/** Waits until the view is a list of this many jobs. */
export const rows = (page, count) =>
  page.waitForFunction((wanted) => document.querySelector("main:not([aria-busy]) [role=search]")
    && document.querySelectorAll("tbody tr").length === wanted
    && (wanted > 0 || document.body.textContent.includes("No job matches")), count);

/** Waits until the view is that of this job or batch, in this state. */
export const shows = (page, title, state) =>
  page.locator(".heading", { has: page.getByRole("heading", { name: title, level: 1 }) }).locator(`.badge.${state}`).waitFor();
