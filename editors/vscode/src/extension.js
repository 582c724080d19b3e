// Wires the extension's parts into VS Code.

const vscode = require("vscode");
const { findBinary, explainMissingBinary } = require("./binary");
const { registerCommands } = require("./commands");
const { registerDiagnostics } = require("./diagnostics");
const { configurationProvider, showVariables } = require("./launch");

/** @param {vscode.ExtensionContext} context */
function activate(context) {
  context.subscriptions.push(
    vscode.debug.registerDebugConfigurationProvider("stepback", configurationProvider),
    vscode.debug.registerDebugAdapterDescriptorFactory("stepback", {
      createDebugAdapterDescriptor(session) {
        const binary = findBinary(session.workspaceFolder);
        if (!binary) throw new Error(explainMissingBinary(session.workspaceFolder));
        return new vscode.DebugAdapterExecutable(binary, ["dap"]);
      },
    }),
    vscode.debug.onDidStartDebugSession(showVariables),
    ...registerCommands(),
    ...registerDiagnostics(),
  );
}

module.exports = { activate };
