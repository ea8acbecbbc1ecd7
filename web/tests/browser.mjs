// Opens the built page from its file in headless Chromium, which is found on the PATH or in CHROMIUM.

import { execFileSync } from "node:child_process";

import { chromium } from "playwright-core";

export const PAGE = new URL("../dist/index.html", import.meta.url).href;

export function launch() {
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"]).toString().trim();
  const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];
  return chromium.launch({ executablePath, args });
}

/** Waits until the work is over, and gives the status line. */
export async function outcome(page) {
  await page.locator("#status").filter({ hasNotText: /…$|^$/ }).waitFor();
  return page.locator("#status").textContent();
}

export async function prove(page, expression) {
  await page.getByLabel("A number or an expression").fill(expression);
  await page.keyboard.press("Enter");
  return outcome(page);
}
