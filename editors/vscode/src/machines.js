// Which documents are programs, and for which machine.

const path = require("node:path");
const { languages } = require("../package.json").contributes;

/** @typedef {import("vscode").TextDocument} TextDocument */

/** @param {TextDocument} document */
function languageOf(document) {
  return languages.find((language) => language.id === document.languageId);
}

/** @param {TextDocument} document */
function isProgram(document) {
  return document.uri.scheme === "file" && languageOf(document) !== undefined;
}

/**
 * The machine that the user chose as the document's language. Where the file's name chose it, stepback
 * knows better, since it looks at the content too.
 * @param {TextDocument} document
 * @returns {string | undefined} as `--isa` takes it
 */
function chosenMachine(document) {
  const language = languageOf(document);
  const isByName = language?.extensions.includes(path.extname(document.fileName).toLowerCase());
  return isByName ? undefined : language?.id.replace(/^stepback-/, "");
}

module.exports = { chosenMachine, isProgram };
