// Uses the status page as a person would, and prints what it saw: status-page.js URL TOKEN SEARCH SCREENSHOT
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

const [url, token, search, screenshot] = process.argv.slice(2);
const executablePath = process.env.PATH.split(delimiter)
  .flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)))
  .find(existsSync);

const browser = await chromium.launch({ executablePath });
try {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  page.setDefaultTimeout(120_000);
  const seen = { errors: [], requests: [] };
  page.on("pageerror", (error) => seen.errors.push(error.message));
  page.on("request", (request) => seen.requests.push(request.url()));

  await page.goto(url);
  await page.getByLabel("Token").fill(token);
  await page.getByRole("button", { name: "Connect" }).click();
  await page.locator("#vote .range").first().waitFor({ state: "attached" });
  await page.screenshot({ path: screenshot });

  await page.getByLabel("Part of an id").fill(search);
  await page.waitForFunction((text) => [...document.querySelectorAll("#jobs tr")].every((row) => row.cells[0].textContent.includes(text)), search);
  seen.cells = await page.locator("#jobs td").allTextContents();
  seen.injected = await page.locator("main img, main script, main b").count();
  seen.bars = await page.locator("#nodes > div").count();
  seen.scrollsSideways = await page.evaluate(() => document.documentElement.scrollWidth > innerWidth);
  console.log(JSON.stringify(seen));
} finally {
  await browser.close();
}
