// What the protocol has no button for. Each of these runs one of the debugger's own commands.

const path = require("node:path");
const vscode = require("vscode");

/** @typedef {{ variable?: { evaluateName?: string } }} Clicked what a variable's context menu passes on */

/**
 * Runs a command, and shows it with its reply as if the user had typed it.
 * @param {vscode.DebugSession} session
 * @param {string} command
 */
async function run(session, command) {
  const output = vscode.debug.activeDebugConsole;
  output.appendLine(`(stepback) ${command}`);
  try {
    const { result } = await session.customRequest("evaluate", { expression: command, context: "repl" });
    output.appendLine(result);
  } catch (error) {
    // Not in a notification, which would make links of the program's text.
    output.appendLine(`error: ${error instanceof Error ? error.message : error}`);
  }
  await vscode.commands.executeCommand("workbench.panel.repl.view.focus", { preserveFocus: true });
}

/**
 * @param {string} question
 * @returns {(session: vscode.DebugSession, clicked?: Clicked) => Promise<void>}
 */
function askAboutPlace(question) {
  return async (session, clicked) => {
    const place =
      clicked?.variable?.evaluateName ??
      (await vscode.window.showInputBox({ prompt: "A register, a flag, or a cell such as @total" }));
    if (place) await run(session, `${question} ${place}`);
  };
}

/** @param {vscode.DebugSession} session */
async function goToTime(session) {
  const time = await vscode.window.showInputBox({ prompt: "A time, +N or -N steps, start, end, or a mark" });
  if (time) await run(session, `seek ${time}`);
}

/** @param {vscode.DebugSession} session */
async function saveRecording(session) {
  const { dir, name } = path.parse(path.resolve(session.configuration.cwd, session.configuration.program));
  const file = await vscode.window.showSaveDialog({
    title: "Save a recording",
    defaultUri: vscode.Uri.file(path.join(dir, `${name}.stepback`)),
    filters: { Recordings: ["stepback"] },
  });
  if (file) await run(session, `save ${file.fsPath}`);
}

/**
 * Asks for a line. Escape leaves the program waiting, so that the user can look around first.
 * @param {vscode.DebugSession} session
 */
function giveInput(session) {
  const box = vscode.window.createInputBox();
  /** @param {{ line?: string }} input */
  const give = (input) => {
    box.hide();
    session.customRequest("stepback/input", input);
  };
  box.title = "The program's input";
  box.prompt = "A line for the program to read";
  box.ignoreFocusOut = true;
  box.buttons = [{ iconPath: new vscode.ThemeIcon("debug-stop"), tooltip: "End the input" }];
  box.onDidAccept(() => give({ line: box.value }));
  box.onDidTriggerButton(() => give({}));
  const ending = vscode.debug.onDidTerminateDebugSession((ended) => ended.id === session.id && box.hide());
  box.onDidHide(() => vscode.Disposable.from(box, ending).dispose());
  box.show();
}

/** @type {Record<string, (session: vscode.DebugSession, clicked?: Clicked) => unknown>} */
const COMMANDS = {
  why: askAboutPlace("why"),
  history: askAboutPlace("history"),
  stepBackInto: (session) => run(session, "reverse-step"),
  stepBackOut: (session) => run(session, "reverse-finish"),
  goToTime,
  saveRecording,
  giveInput,
};

/** @returns {vscode.Disposable[]} */
function registerCommands() {
  const commands = Object.entries(COMMANDS).map(([name, perform]) =>
    vscode.commands.registerCommand(`stepback.${name}`, (/** @type {Clicked | undefined} */ clicked) => {
      const session = vscode.debug.activeDebugSession;
      return session?.type === "stepback" ? perform(session, clicked) : undefined;
    }),
  );
  const inputWanted = vscode.debug.onDidReceiveDebugSessionCustomEvent(({ session, event }) => {
    if (event === "stepback/input") giveInput(session);
  });
  return [...commands, inputWanted];
}

module.exports = { registerCommands };
