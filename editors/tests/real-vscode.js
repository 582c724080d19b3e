// Drives VS Code with keys and clicks. `real-vscode.sh` installs what this needs, and runs it.

const assert = require("node:assert/strict");
const { execFileSync, spawn } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { chromium } = require("playwright-core");
const { BINARY, ROOT } = require("./project");

/** @typedef {import("playwright-core").Page} Page */

const [
  codeServer,
  puzzle = path.join(ROOT, "sample-programs/hera/squares-bug.hera"),
  register = "R2",
  picture = path.join(ROOT, "screenshots/editor.png"),
] = process.argv.slice(2);

const ADDRESS = "127.0.0.1:8123";
const home = fs.mkdtempSync(path.join(os.tmpdir(), "stepback-"));
const folder = path.join(home, "homework");
const SETTINGS = {
  "workbench.colorTheme": "Default Dark Modern",
  "workbench.startupEditor": "none",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "chat.disableAIFeatures": true,
  "editor.minimap.enabled": false,
  "files.autoSave": "off",
};

/**
 * @param {string} file
 * @param {string | Buffer} content
 */
function write(file, content) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, content);
}

async function startServer() {
  write(path.join(home, "data/User/settings.json"), JSON.stringify(SETTINGS));
  write(path.join(folder, path.basename(puzzle)), fs.readFileSync(puzzle));
  write(path.join(folder, "greet.hera"), fs.readFileSync(path.join(ROOT, "sample-programs/hera/greet.hera")));
  write(
    path.join(folder, "endless.hera"),
    "CBON()\nLABEL(a)\nINC(R1, 1) BNZ(a)\nINC(R2, 1) BNZ(a)\nINC(R3, 1) BR(a)\n",
  );
  write(path.join(folder, "main.hera"), '#include "part.hera"\nHALT()\n');
  write(path.join(folder, "part.hera"), "X\nSET(R1, 5)\n");
  // VS Code takes its PATH from a login shell.
  write(path.join(home, ".profile"), `PATH='${path.dirname(BINARY)}':$PATH`);
  const env = { PATH: process.env.PATH, HOME: home, EXTENSIONS_GALLERY: "{}" };
  const words = [codeServer, "--user-data-dir", path.join(home, "data")];
  execFileSync(
    process.execPath,
    [...words, "--install-extension", path.join(ROOT, "editors/stepback.vsix")],
    { env, stdio: "pipe" },
  );
  const quiet = ["--disable-telemetry", "--disable-update-check", "--disable-workspace-trust"];
  const server = spawn(process.execPath, [...words, ...quiet, "--auth", "none", "--bind-addr", ADDRESS], {
    env,
    detached: true,
    stdio: ["ignore", "pipe", "ignore"],
  });
  await new Promise((resolve, reject) => {
    server.stdout.on("data", (text) => String(text).includes("listening") && resolve(undefined));
    server.on("exit", () => reject(new Error("code-server did not start")));
  });
  return server;
}

/**
 * Waits until some part of the window shows a text.
 * @param {Page} page
 * @param {string} part
 * @param {string | RegExp} hasText
 */
async function see(page, part, hasText) {
  const found = page.locator(part, { hasText }).first();
  await found.waitFor();
  return found;
}

/**
 * @param {Page} page
 * @param {string} command
 */
async function palette(page, command) {
  await page.keyboard.press("F1");
  await page.locator(".quick-input-box input").fill(`>${command}`);
  await (await see(page, ".quick-input-list .monaco-list-row", command)).click();
}

/**
 * @param {Page} page
 * @param {string} prompt
 * @param {string} text
 */
async function answer(page, prompt, text) {
  await see(page, ".quick-input-widget", prompt);
  await page.locator(".quick-input-box input").fill(text);
  await page.keyboard.press("Enter");
}

/**
 * @param {Page} page
 * @param {string} name
 */
async function openFolder(page, name) {
  await page.goto(`http://${ADDRESS}/?folder=${encodeURIComponent(name)}`);
  await page.locator(".explorer-folders-view").waitFor();
}

/**
 * @param {Page} page
 * @param {string} name
 */
async function open(page, name) {
  if (!(await page.locator(".explorer-folders-view").isVisible()))
    await page.keyboard.press("Control+Shift+E");
  const row = await see(page, ".explorer-folders-view .monaco-list-row", name);
  // The list is drawn again soon after it comes into view.
  await page.waitForTimeout(1500);
  await row.dblclick();
  await see(page, ".tab.active", name);
}

/**
 * Waits for a stop, and returns its time.
 * @param {Page} page
 * @param {string} description how the call stack's heading starts
 */
async function stop(page, description) {
  const heading = await see(page, ".call-stack-state-message", new RegExp(`^${description}`, "i"));
  // The variables follow a moment later.
  await page.waitForTimeout(1500);
  return Number((await heading.textContent())?.split("t=")[1]);
}

/** @param {Page} page */
async function endSession(page) {
  await page.keyboard.press("Shift+F5");
  await page.locator(".call-stack-state-message").waitFor({ state: "hidden" });
}

/** @param {Page} page */
async function askWhy(page) {
  await open(page, path.basename(puzzle));
  await page.keyboard.press("F5");
  const end = await stop(page, "(Halted|Endless loop)");
  await page.getByRole("button", { name: /^Step Back/ }).click();
  assert((await stop(page, "Paused")) < end);
  const variable = await see(page, ".debug-variables .monaco-list-row", new RegExp(`^${register}\\b`));
  /** @param {string} item */
  const choose = async (item) => {
    await variable.click({ button: "right" });
    // A menu ignores clicks for a moment after it opens.
    await page.getByRole("menuitem", { name: item }).click({ delay: 300 });
  };
  await choose("Why This Value?");
  await see(page, ".repl .monaco-list-row", /t=\d+ +line \d+|line \d+.*t=\d+/);
  await variable.click({ button: "right" });
  await page.getByRole("menuitem", { name: "Why This Value?" }).hover();
  await page.screenshot({ path: picture });
  await page.keyboard.press("Escape");
  await choose("History");
  await see(page, ".repl", `history ${register}`);
  await choose("Break on Value Change");
  await see(page, ".debug-breakpoints .monaco-list-row", register);
  await page.getByRole("button", { name: /^Reverse/ }).click();
  await stop(page, "At a data breakpoint");
}

/** @param {Page} page */
async function useCommands(page) {
  await palette(page, "stepback: Go to Time");
  await answer(page, "A time", "13");
  await stop(page, "Paused, t=13$");
  await palette(page, "stepback: Step Back Into");
  await stop(page, "Paused, t=12$");
  await palette(page, "stepback: Step Back Out");
  await stop(page, "Paused, t=9$");
  await palette(page, "stepback: Save Recording");
  await see(page, ".quick-input-widget", "Save a recording");
  await page.getByRole("button", { name: "OK", exact: true }).click({ delay: 500 });
  await see(page, ".repl", "Saved.");
  assert(fs.readdirSync(folder).some((name) => name.endsWith(".stepback")));
  await endSession(page);
}

/** @param {Page} page */
async function giveInput(page) {
  await open(page, "greet.hera");
  await page.keyboard.press("F5");
  await answer(page, "The program's input", "Ada");
  await see(page, ".repl", "Hello, Ada");
  await endSession(page);
}

/** @param {Page} page */
async function pauseAndBreak(page) {
  await open(page, "endless.hera");
  await page.keyboard.press("F5");
  await see(page, ".statusbar, .notifications-toasts", /Running, t=/);
  await page.keyboard.press("F6");
  await stop(page, "Paused");
  await (await see(page, ".view-line", "R2")).click();
  await page.keyboard.press("F9");
  await see(page, ".debug-breakpoints .monaco-list-row", "endless.hera");
  await page.keyboard.press("F5");
  await stop(page, "At a breakpoint");
  await palette(page, "Open Disassembly View");
  await see(page, ".disassembly-view .monaco-list-row", /INC\(R2/);
  await endSession(page);
}

/** @param {Page} page */
async function mendAnError(page) {
  await open(page, "main.hera");
  await page.keyboard.press("Control+Shift+M");
  await (await see(page, ".markers-panel .monaco-list-row", "Ln 1, Col 1")).dblclick();
  await see(page, ".tab.active", "part.hera");
  await page.locator(".squiggly-error").waitFor();
  await page.keyboard.press("Control+Shift+K");
  await page.keyboard.press("Control+S");
  await see(page, ".markers-panel", "No problems");
  await palette(page, "View: Close All Editors");
}

/** @param {Page} page */
async function loseTheBinary(page) {
  const other = path.join(home, "other");
  write(path.join(other, ".vscode/settings.json"), JSON.stringify({ "stepback.path": "nowhere" }));
  write(path.join(other, "halt.hera"), "HALT()\n");
  await openFolder(page, other);
  await open(page, "halt.hera");
  await see(page, ".notifications-toasts", "names no program");
  await page.keyboard.press("F5");
  await see(page, ".monaco-dialog-box", "pip install");
}

async function main() {
  const server = await startServer();
  const executablePath = execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  const browser = await chromium.launch({ executablePath });
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  try {
    page.setDefaultTimeout(60_000);
    await openFolder(page, folder);
    // The first also waits for the extension to load, before which F5 does nothing.
    const steps = [mendAnError, askWhy, useCommands, giveInput, pauseAndBreak, loseTheBinary];
    for (const step of process.argv.length > 3 ? steps.slice(0, 2) : steps) {
      await step(page);
      console.log(`ok ${step.name}`);
    }
  } catch (error) {
    await page.screenshot({ path: path.join(ROOT, "target/vscode/failure.png") });
    throw error;
  } finally {
    await browser.close();
    if (server.pid) process.kill(-server.pid);
    await once(server, "exit");
    fs.rmSync(home, { recursive: true, maxRetries: 5 });
  }
}

main();
