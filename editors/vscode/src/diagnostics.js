// Underlines what `stepback check` finds, whenever a program is opened or any file is saved.

const { execFile } = require("node:child_process");
const fs = require("node:fs/promises");
const path = require("node:path");
const vscode = require("vscode");
const { findBinary, explainMissingBinary } = require("./binary");
const { chosenMachine, isProgram } = require("./machines");

/**
 * @typedef {object} Problem one diagnostic of the JSON report
 * @property {string} severity
 * @property {string} code
 * @property {string} message
 * @property {string | null} file
 * @property {number | null} line from 1
 * @property {number | null} column from 1, in characters
 */

/** @typedef {Problem & { file: string }} PlacedProblem with the whole path of its file */

const LIMITS = { timeout: 30_000, maxBuffer: 64 << 20 };

/**
 * @param {string} binary
 * @param {vscode.TextDocument} document
 * @returns {Promise<PlacedProblem[]>}
 */
function check(binary, document) {
  const cwd =
    vscode.workspace.getWorkspaceFolder(document.uri)?.uri.fsPath ?? path.dirname(document.fileName);
  /** @type {string[]} */
  const flags = vscode.workspace.getConfiguration("stepback", document).get("checkFlags", []);
  const machine = chosenMachine(document);
  const words = [
    "check",
    "--json",
    ...(machine ? ["--isa", machine] : []),
    ...flags,
    "--",
    document.fileName,
  ];
  return new Promise((resolve) => {
    execFile(binary, words, { cwd, ...LIMITS }, (error, report, complaint) => {
      /** @type {Problem[]} */
      let problems;
      try {
        problems = JSON.parse(report).diagnostics;
      } catch {
        const message = `stepback could not check this file: ${complaint.split("\n")[0] || error?.message}`;
        problems = [
          { severity: "warning", code: "unchecked", message, file: null, line: null, column: null },
        ];
      }
      resolve(
        problems.map((problem) => ({
          ...problem,
          file: path.resolve(cwd, problem.file ?? document.fileName),
        })),
      );
    });
  });
}

/**
 * @param {string} file
 * @returns {Promise<string[] | undefined>} nothing for a built-in file
 */
async function linesOf(file) {
  // An open document is decoded as the user sees it.
  const open = vscode.workspace.textDocuments.find(
    (document) => document.fileName === file && !document.isDirty,
  );
  const text = open?.getText() ?? (await fs.readFile(file, "utf8").catch(() => undefined));
  return text?.replace(/^\ufeff/, "").split(/\r\n?|\n/);
}

/**
 * The report says where a problem starts. The underline runs to the end of the word there.
 * @param {Problem} problem
 * @param {string[]} lines
 */
function underline({ severity, code, message, line, column }, lines) {
  const row = (line ?? 1) - 1;
  const text = lines[row] ?? "";
  const start = [...text].slice(0, (column ?? 1) - 1).join("").length;
  const length = /^.?[^\s,()]*/u.exec(text.slice(start))?.[0].length ?? 0;
  const level = severity === "error" ? vscode.DiagnosticSeverity.Error : vscode.DiagnosticSeverity.Warning;
  const diagnostic = new vscode.Diagnostic(new vscode.Range(row, start, row, start + length), message, level);
  return Object.assign(diagnostic, { code, source: "stepback" });
}

/**
 * @param {string} program the file that was checked
 * @param {PlacedProblem[]} problems
 * @returns {Promise<[string, vscode.Diagnostic][]>} each with its file
 */
async function underlineAll(program, problems) {
  const files = [...new Set(problems.map((problem) => problem.file))];
  const texts = new Map(
    await Promise.all(files.map(async (file) => /** @type {const} */ ([file, await linesOf(file)]))),
  );
  return problems.map((problem) => {
    const lines = texts.get(problem.file);
    if (lines) return [problem.file, underline(problem, lines)];
    const message = `${path.basename(problem.file)}:${problem.line}: ${problem.message}`;
    return [program, underline({ ...problem, message, line: null, column: null }, [])];
  });
}

/** @returns {vscode.Disposable[]} */
function registerDiagnostics() {
  const collection = vscode.languages.createDiagnosticCollection("stepback");
  /** @type {Map<string, [string, vscode.Diagnostic][]>} what was found in each open program and its includes */
  const found = new Map();
  /** @type {Map<string, symbol>} the latest check of each, since an earlier one may end later */
  const latest = new Map();
  let hasComplained = false;

  function show() {
    // Two programs may include one file.
    const distinct = new Map([...found.values()].flat().map((entry) => [JSON.stringify(entry), entry]));
    collection.clear();
    collection.set([...distinct.values()].map(([file, diagnostic]) => [vscode.Uri.file(file), [diagnostic]]));
  }

  /** @param {vscode.TextDocument} document */
  async function update(document) {
    if (!isProgram(document)) return;
    const folder = vscode.workspace.getWorkspaceFolder(document.uri);
    const binary = findBinary(folder);
    if (!binary) {
      if (!hasComplained) vscode.window.showWarningMessage(explainMissingBinary(folder));
      hasComplained = true;
      return;
    }
    const turn = Symbol();
    latest.set(document.fileName, turn);
    const diagnostics = await underlineAll(document.fileName, await check(binary, document));
    if (latest.get(document.fileName) !== turn) return;
    found.set(document.fileName, diagnostics);
    show();
  }

  /** @param {vscode.TextDocument} document */
  function forget(document) {
    if (document.uri.scheme !== "file") return;
    latest.delete(document.fileName);
    if (found.delete(document.fileName)) show();
  }

  // Any saved file may be one that an open program includes.
  const updateAll = () => vscode.workspace.textDocuments.forEach(update);
  updateAll();
  return [
    collection,
    vscode.workspace.onDidOpenTextDocument(update),
    vscode.workspace.onDidSaveTextDocument(updateAll),
    vscode.workspace.onDidCloseTextDocument(forget),
    vscode.workspace.onDidChangeConfiguration(
      (change) => change.affectsConfiguration("stepback") && updateAll(),
    ),
  ];
}

module.exports = { registerDiagnostics };
