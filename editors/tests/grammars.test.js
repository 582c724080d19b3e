// VS Code's own tokenizer colours the samples, and the assemblers say what it should find.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { before, test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");
const { withClient } = require("./client");
const { MACHINES, ROOT } = require("./project");

before(() => oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))));

/**
 * @param {string} machine
 * @param {string} text
 * @returns {Promise<{ text: string, column: number, scope: string }[][]>} the coloured tokens of each line
 */
async function colour(machine, text) {
  const file = path.join(ROOT, "editors/vscode/grammars", `${machine}.json`);
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => textmate.parseRawGrammar(fs.readFileSync(file, "utf8"), file),
  });
  const grammar = await registry.loadGrammar(`source.stepback-${machine}`);
  assert(grammar);
  let state = textmate.INITIAL;
  return text.split("\n").map((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return tokens
      .filter(({ scopes }) => scopes.length > 1)
      .map(({ startIndex, endIndex, scopes }) => ({
        text: line.slice(startIndex, endIndex),
        column: startIndex + 1,
        scope: scopes[1],
      }));
  });
}

for (const { name, samples } of MACHINES) {
  test(`${name}: every sample has comments and operations`, async () => {
    for (const sample of samples) {
      const scopes = (await colour(name, fs.readFileSync(sample, "utf8"))).flat().map(({ scope }) => scope);
      assert(scopes.includes("comment.line") && scopes.includes("keyword.control"), sample);
    }
  });

  test(`${name}: whatever runs is coloured as code`, () =>
    withClient(async (client) => {
      const program = samples.find((file) => file.includes("-bug.")) ?? "";
      const lines = await colour(name, fs.readFileSync(program, "utf8"));
      await Promise.all([
        client.configurationSequence(),
        client.launch({ program, stopOnEntry: true }),
        client.waitForEvent("stopped"),
      ]);
      for (let step = 0; step < 40; step++) {
        const { line, column } = await client.frame();
        const token = lines[line - 1].find((token) => token.column === column);
        // On a stack machine, a number or a label's address is an operation too.
        assert.match(token?.scope ?? "", /^(keyword|constant|entity)/, `${program}:${line}:${column}`);
        await client.move("stepIn");
      }
    }));
}

test("a comment mark, a string and a label each keep their own meaning", async () => {
  const text = '/* ADD(\nR1 */ LABEL(add) print("// R1") // SET(R1, 2)\n#include <x>\nSET(FP, 0x1f)';
  const scopes = (await colour("hera", text)).map((line) => line.map(({ scope }) => scope.split(".")[0]));
  assert.deepEqual(
    scopes.map((line) => line.filter((scope, index) => scope !== "comment" || line[index - 1] !== scope)),
    [
      ["comment"],
      ["comment", "keyword", "keyword", "string", "comment"],
      ["keyword"],
      ["keyword", "variable", "constant"],
    ],
  );
  const [immediate] = await colour("ts-asm", "again: mov r1, #20");
  assert.deepEqual(
    immediate.map(({ text }) => text),
    ["again:", "mov", "r1", "#20"],
  );
});
