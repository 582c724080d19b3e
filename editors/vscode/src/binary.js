// Finds the stepback program.

const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const vscode = require("vscode");

/** @param {vscode.WorkspaceFolder | undefined} folder */
function setting(folder) {
  return vscode.workspace.getConfiguration("stepback", folder).get("path", "").trim();
}

/** @param {string} file */
function isExecutable(file) {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}

/**
 * @param {vscode.WorkspaceFolder | undefined} folder
 * @returns {string | undefined} its whole path
 */
function findBinary(folder) {
  const name = setting(folder).replace(/^~(?=[\\/])/, os.homedir) || "stepback";
  // A relative entry on PATH would run whatever lies beside the student's files.
  const onPath = (process.env.PATH ?? "").split(path.delimiter).filter((entry) => path.isAbsolute(entry));
  const folders = path.basename(name) === name ? onPath : [folder?.uri.fsPath ?? os.homedir()];
  const names = process.platform === "win32" ? [`${name}.exe`, name] : [name];
  return folders.flatMap((start) => names.map((file) => path.resolve(start, file))).find(isExecutable);
}

/** @param {vscode.WorkspaceFolder | undefined} folder */
function explainMissingBinary(folder) {
  const problem = setting(folder)
    ? "The setting stepback.path names no program."
    : "stepback is not on PATH.";
  return (
    `${problem} Install it with "pip install" and the wheel that you were given, or with ` +
    `"cargo install --locked --path ." in its source folder. Then restart VS Code, or put its path in stepback.path.`
  );
}

module.exports = { findBinary, explainMissingBinary };
