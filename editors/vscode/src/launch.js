// Makes F5 work with no launch.json.

const path = require("node:path");
const vscode = require("vscode");
const { chosenMachine } = require("./machines");

/** @type {vscode.DebugConfigurationProvider} */
const configurationProvider = {
  resolveDebugConfiguration(_folder, configuration) {
    if (configuration.program) return configuration;
    const document = vscode.window.activeTextEditor?.document;
    if (document?.uri.scheme !== "file") {
      vscode.window.showErrorMessage("Open a saved program first. stepback debugs the file that is on show.");
      return undefined;
    }
    return {
      isa: chosenMachine(document),
      internalConsoleOptions: "openOnSessionStart",
      ...configuration,
      type: "stepback",
      request: "launch",
      name: configuration.name || path.basename(document.fileName),
      program: "${file}",
    };
  },

  resolveDebugConfigurationWithSubstitutedVariables(folder, configuration) {
    const start = folder?.uri.fsPath ?? path.dirname(configuration.program);
    return { ...configuration, cwd: path.resolve(start, configuration.cwd ?? ".") };
  },
};

/**
 * VS Code shows the variables by itself only at a breakpoint, and most runs here stop at their end.
 * @param {vscode.DebugSession} session
 */
async function showVariables({ type, configuration }) {
  const isWanted = vscode.workspace.getConfiguration("debug").get("openDebug") !== "neverOpen";
  if (type !== "stepback" || configuration.noDebug || !isWanted) return;
  await vscode.commands.executeCommand("workbench.debug.action.focusVariablesView", { preserveFocus: true });
}

module.exports = { configurationProvider, showVariables };
