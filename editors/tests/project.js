// Where the tests find things.

const fs = require("node:fs");
const path = require("node:path");
const { languages } = require("../vscode/package.json").contributes;

const ROOT = path.resolve(__dirname, "../..");
const BINARY = process.env.STEPBACK ?? path.join(ROOT, "target/debug/stepback");

/** Every machine, with its samples. A Rust test keeps the extension's list of machines whole. */
const MACHINES = languages.map(({ id, extensions }) => {
  const name = id.replace(/^stepback-/, "");
  const folder = path.join(ROOT, "sample-programs", name);
  const samples = fs.readdirSync(folder).filter((file) => extensions.includes(path.extname(file)));
  return { name, samples: samples.map((file) => path.join(folder, file)) };
});

module.exports = { BINARY, MACHINES, ROOT };
