// An outside client drives `stepback dap` on every machine.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { test } = require("node:test");
const { withClient } = require("./client");
const { MACHINES, ROOT } = require("./project");

for (const { name, samples } of MACHINES) {
  const program = samples.find((file) => file.includes("-bug."));
  assert(program, `${name} has no sample with a bug`);
  const source = { path: program };

  test(`${name}: going back shows what going forward showed`, () =>
    withClient(async (client) => {
      await Promise.all([
        client.configurationSequence(),
        client.launch({ program, stopOnEntry: true }),
        client.assertStoppedLocation("entry", source),
      ]);
      const views = [];
      for (
        let stop;
        !stop?.description.startsWith("Halted") && views.length < 25;
        stop = await client.move("next")
      ) {
        views.push(await client.view());
      }
      assert(new Set(views.map(String)).size > 5);
      for (const view of views.reverse()) {
        await client.move("stepBack");
        assert.deepEqual(await client.view(), view);
      }
      assert.equal((await client.move("stepBack")).reason, "entry");
    }));

  test(`${name}: breakpoints, questions and edits work both ways`, () =>
    withClient(async (client) => {
      await Promise.all([
        client.configurationSequence(),
        client.launch({ program, stopOnEntry: true }),
        client.waitForEvent("stopped"),
      ]);
      for (let step = 0; step < 4; step++) await client.move("stepIn");
      const { line, instructionPointerReference: here = "" } = await client.frame();
      const { breakpoints } = (await client.setBreakpointsRequest({ source, breakpoints: [{ line }] })).body;
      assert.deepEqual([breakpoints[0].verified, breakpoints[0].line], [true, line]);
      await client.move("evaluate", { expression: "seek 100000", context: "repl" });
      await Promise.all([
        client.reverseContinueRequest({ threadId: 1 }),
        client.assertStoppedLocation("breakpoint", { ...source, line }),
      ]);
      await client.setBreakpointsRequest({ source, breakpoints: [] });
      await client.move("reverseContinue");
      await client.send("setInstructionBreakpoints", { breakpoints: [{ instructionReference: here }] });
      assert.equal((await client.move("continue")).reason, "breakpoint");
      await client.send("setInstructionBreakpoints", { breakpoints: [] });

      const before = await client.view();
      assert.match((await client.move("continue")).description, /^Halted|^At a breakpoint/);
      const changed = (await client.variables()).find(
        ({ name, value }) => !before.includes(`${name}: ${value}`),
      );
      assert(changed?.evaluateName);
      const why = await client.evaluateRequest({
        expression: `why ${changed.evaluateName}`,
        context: "repl",
      });
      assert.match(why.body.result, /line \d+/);
      const variable = { variablesReference: changed.scope, name: changed.name };
      assert.match((await client.setVariableRequest({ ...variable, value: "7" })).body.value, /^0?x0*7 = 7/);
      const { dataId } = (await client.dataBreakpointInfoRequest(variable)).body;
      assert(dataId);
      await client.move("evaluate", { expression: "undo", context: "repl" });
      await client.setDataBreakpointsRequest({ breakpoints: [{ dataId }] });
      assert.equal((await client.move("reverseContinue")).reason, "data breakpoint");

      const code = await client.disassembleRequest({
        memoryReference: here,
        instructionOffset: -50,
        instructionCount: 200,
      });
      assert.equal(code.body?.instructions.length, 200);
      assert.deepEqual([code.body.instructions[50].address, code.body.instructions[50].line], [here, line]);
      const memory = await client.send("readMemory", { memoryReference: "0", count: 16 });
      assert.equal(Buffer.from(memory.body.data, "base64").length, 16);
      const [target] = (await client.gotoTargetsRequest({ source, line })).body.targets;
      await client.move("goto", { targetId: target.id });
      assert.equal((await client.frame()).line, line);
      assert.equal((await client.move("restart")).reason, "entry");
    }));
}

test("an endless run shows progress, pauses, and steps back", async (context) => {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "stepback-"));
  context.after(() => fs.rmSync(folder, { recursive: true }));
  const program = path.join(folder, "endless.hera");
  fs.writeFileSync(program, "CBON() LABEL(a) INC(R1, 1) BNZ(a) INC(R2, 1) BNZ(a) INC(R3, 1) BR(a)");
  await withClient(async (client) => {
    await client.initializeRequest({ adapterID: "stepback", supportsProgressReporting: true });
    await client.send("launch", { program });
    await Promise.all([client.configurationDoneRequest(), client.waitForEvent("progressUpdate")]);
    await assert.rejects(client.frame(), /notStopped/);
    const asked = performance.now();
    const { reason, description } = await client.move("pause");
    context.diagnostic(`the pause took ${(performance.now() - asked).toFixed(1)} ms`);
    assert.equal(reason, "pause");
    const time = Number(description.split("t=")[1]);
    assert.equal(
      (await client.move("stepBack", { granularity: "instruction" })).description,
      `Paused, t=${time - 1}`,
    );
  });
});

test("input, the console and errors keep to the protocol", () =>
  withClient(async (client) => {
    const program = path.join(ROOT, "sample-programs/hera/greet.hera");
    await assert.rejects(client.launch({ program: `${program}.gone` }), /no such file/);
    await client.hitBreakpoint({ program }, { path: program, line: 13 });
    await assert.rejects(client.send("dance"), /no request/);
    const { targets } = (await client.completionsRequest({ text: "why @hel", column: 9 })).body;
    assert.equal(targets[0].label, "hello");
    await client.setFunctionBreakpointsRequest({ breakpoints: [{ name: "nowhere" }] });
    await Promise.all([
      client.waitForEvent("breakpoint"),
      client.evaluateRequest({ expression: "clear *", context: "repl" }),
    ]);
    assert.equal((await client.dataBreakpointInfoRequest({ name: "1 + 1" })).body.dataId, null);
    const { content } = (await client.sourceRequest({ source: { path: program }, sourceReference: 0 })).body;
    assert.equal(content, fs.readFileSync(program, "utf8"));
    assert.match((await client.move("continue")).description, /^Waiting for input/);
    await Promise.all([
      client.assertOutput("stdout", "Hello, Ada\n"),
      client.move("stepback/input", { line: "Ada" }),
    ]);
  }));

test("a run without debugging exits", () =>
  withClient(async (client) => {
    const program = path.join(ROOT, "sample-programs/hera/factorial.hera");
    const [exit] = await Promise.all([
      client.waitForEvent("exited"),
      client.waitForEvent("terminated"),
      client.configurationSequence(),
      client.launch({ program, noDebug: true }),
    ]);
    assert.equal(exit.body.exitCode, 0);
  }));
