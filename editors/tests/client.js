// Microsoft's test client, with every message from the adapter checked against the protocol's schema.

const assert = require("node:assert/strict");
const { spawn } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const path = require("node:path");
const { DebugClient } = require("@vscode/debugadapter-testsupport");
const { default: Ajv } = require("ajv-draft-04");
const { BINARY, ROOT } = require("./project");

// `.ci/editors` installs it.
const SCHEMA = "target/debugpy/debugpy/_vendored/pydevd/_pydevd_bundle/_debug_adapter/debugProtocol.json";
const ajv = new Ajv({ strict: false, validateFormats: false });
ajv.addSchema(JSON.parse(fs.readFileSync(path.join(ROOT, SCHEMA), "utf8")), "dap");

/** @typedef {{ seq: number, event?: string, command?: string, success?: boolean }} Message */

/**
 * The name of a message's type in the schema.
 * @param {Message} message
 */
function typeOf({ event, command, success }) {
  if (success === false) return "ErrorResponse";
  const name = event ?? command ?? "";
  const own = name.startsWith("stepback/") ? "" : name[0].toUpperCase() + name.slice(1);
  return own + (event ? "Event" : "Response");
}

/** @param {Buffer} stream all that the adapter wrote */
function checkMessages(stream) {
  for (let at = 0, seq = 1; at < stream.length; seq++) {
    const header = /^Content-Length: (\d+)\r\n\r\n/.exec(stream.toString("latin1", at, at + 40));
    assert(header, `byte ${at} starts no message`);
    const start = at + header[0].length;
    at = start + Number(header[1]);
    /** @type {Message} */
    const message = JSON.parse(stream.toString("utf8", start, at));
    assert.equal(message.seq, seq);
    const isValid = ajv.validate(`dap#/definitions/${typeOf(message)}`, message);
    assert(isValid, `${ajv.errorsText()} in ${JSON.stringify(message)}`);
  }
}

class Client extends DebugClient {
  /** @type {Buffer[]} */
  received = [];

  constructor() {
    super(BINARY, "dap", "stepback");
    this.defaultTimeout = 60_000;
    // The client's own way to start an adapter would hide its output and its exit code.
    this.adapter = spawn(BINARY, ["dap"], { stdio: ["pipe", "pipe", "inherit"] });
    this.adapter.stdout.on("data", (bytes) => this.received.push(bytes));
    this.connect(this.adapter.stdout, this.adapter.stdin);
  }

  /**
   * Sends a request that ends in a stop, and returns that.
   * @param {string} command
   * @param {object} [more]
   * @returns {Promise<{ reason: string, description: string }>}
   */
  async move(command, more) {
    const [stop] = await Promise.all([
      this.waitForEvent("stopped"),
      this.send(command, { threadId: 1, ...more }),
    ]);
    return stop.body;
  }

  async frame() {
    return (await this.stackTraceRequest({ threadId: 1 })).body.stackFrames[0];
  }

  /** Every variable of every scope. */
  async variables() {
    const { scopes } = (await this.scopesRequest({ frameId: (await this.frame()).id })).body;
    const lists = scopes.map(async ({ variablesReference }) => {
      const { variables } = (await this.variablesRequest({ variablesReference })).body;
      return variables.map((variable) => ({ ...variable, scope: variablesReference }));
    });
    return (await Promise.all(lists)).flat();
  }

  /** All that the user sees of the machine. */
  async view() {
    return [
      (await this.frame()).line,
      ...(await this.variables()).map(({ name, value }) => `${name}: ${value}`),
    ];
  }
}

/**
 * Runs a test with an adapter of its own.
 * @param {(client: Client) => Promise<void>} body
 */
async function withClient(body) {
  const client = new Client();
  try {
    await body(client);
    const [[code]] = await Promise.all([once(client.adapter, "close"), client.disconnectRequest()]);
    assert.equal(code, 0);
    checkMessages(Buffer.concat(client.received));
  } finally {
    client.adapter.kill();
  }
}

module.exports = { withClient };
