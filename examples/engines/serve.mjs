// What the JavaScript drivers share: the JSON-lines protocol, an assembler, and how `wasm` prints results.

import { createInterface } from "node:readline";
import loadWabt from "wabt";

const wabt = await loadWabt();

export const failed = (kind, cause) =>
  ({ status: "error", output: [], final: { error: kind }, message: String(cause) });

function show(type, value) {
  if (type === "i32" || type === "i64") return `${type}:${value}`;
  if (Number.isNaN(value)) return `${type}:nan`;
  const bytes = Buffer.alloc(type === "f32" ? 4 : 8);
  if (type === "f32") bytes.writeFloatBE(value);
  else bytes.writeDoubleBE(value);
  return `${type}:0x${bytes.toString("hex")}`;
}

// JavaScript cannot ask for a function's type, so it is read from the binary.
function typeOfMain(binary) {
  let at = 8;
  const number = () => {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      value += (binary[at] & 127) * scale;
      if (binary[at++] < 128) return value;
    }
  };
  const vector = (element) => Array.from({ length: number() }, element);
  const valueType = () => ["i32", "i64", "f32", "f64"][0x7f - number()];
  const sections = {
    1: () => ({ form: number(), params: vector(valueType), results: vector(valueType) }),
    3: number,
    7: () => ({ name: Buffer.from(vector(() => binary[at++])).toString(), kind: number(), index: number() }),
  };
  const read = {};
  while (at < binary.length) {
    const [id, size] = [number(), number()];
    const end = at + size;
    if (id in sections) read[id] = vector(sections[id]);
    at = end;
  }
  const main = read[7]?.find((it) => it.name === "main" && it.kind === 0);
  return main && read[1][read[3][main.index]];
}

// Instantiates a valid module and calls `main`.
export function call(engine, binary, types) {
  try {
    const results = new engine.Instance(new engine.Module(binary), {}).exports.main();
    const values = types.length === 1 ? [results] : results;
    return { status: "ok", output: types.map((type, index) => show(type, values[index])) };
  } catch (error) {
    if (error instanceof WebAssembly.RuntimeError) return failed("trap", error);
    return { status: "crash", output: [], message: String(error) };
  }
}

function answer(text, run) {
  let module, binary;
  try {
    module = wabt.parseWat("program.wat", text);
    binary = module.toBinary({}).buffer;
  } catch (error) {
    return { status: "parse-error", output: [], message: String(error) };
  } finally {
    module?.destroy();
  }
  if (!WebAssembly.validate(binary)) return failed("invalid", "the module does not validate");
  const type = typeOfMain(binary);
  return type?.params.length === 0 ? run(binary, type.results) : failed("invalid", "there is no such `main`");
}

// `run` takes a module that node has validated, and the types of the results of its `main`.
export async function serve(run) {
  for await (const line of createInterface({ input: process.stdin })) {
    console.log(JSON.stringify(answer(JSON.parse(line).program, run)));
  }
}
