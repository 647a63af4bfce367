import assert from "node:assert/strict";
import { FlacError } from "../../../mod.ts";
import { type Field, readForm } from "../../../src/edge/read_form.ts";
import { Refusal } from "../../../src/edge/refusal.ts";
import { concat } from "../../../src/streams/bytes.ts";
import { bytesOf } from "../../../tests/support/containers.ts";
import { BOUNDARY, field, fileField, FORM_TYPE, formOf } from "../../../tests/support/forms.ts";
import { mutateBytes, mutateList } from "../mutate.ts";
import type { Random } from "../random.ts";
import { expectSame, type Trial } from "../trial.ts";

const DELIMITER = `\r\n--${BOUNDARY}`;
const WORDS = [DELIMITER, `${DELIMITER}--`, "\r\n", "\r\n\r\n", '"', "; filename=", "; name=tag"];
const NAMES = ["level", "tag"];

/** Forms, whose file is full of things that nearly end it. */
export async function fuzz(trial: Trial): Promise<void> {
  const { random } = trial;
  const file = bytesOf([0], ...random.some(6, () => nearMiss(random)));
  const fields = random.some(4, (): Field => [random.pick([...NAMES, "other"]), textOf(random)]);
  const parts = fields.map(([name, value]) => field(name, new TextEncoder().encode(value)));
  parts.push(fileField(file), ...random.some(1, () => field("tag", "late")));
  const sound = { fields: fields.filter(([name, value]) => value && NAMES.includes(name)), file };

  const change = random.pick(["none", "cut", "parts", "bytes", "bytes"]);
  const form = formOf(...change === "parts" ? mutateList(parts, random) : parts);
  trial.input = change === "bytes" ? mutateBytes(form, random, WORDS) : form;
  // The last two bytes are a line break that is not needed.
  if (change === "cut") trial.input = form.subarray(0, random.below(form.length - 2));

  const whole = await trial.attempt("whole", () => read(new Blob([trial.input.slice()]).stream()));
  expectSame(await trial.attempt("chunks", () => read(trial.chunks())), whole, "In chunks");
  if (change === "none") assert.deepEqual(whole, sound);
  if (change === "cut") assert(whole instanceof FlacError, "A form that is cut short was accepted");
}

function nearMiss(random: Random): Uint8Array {
  const start = DELIMITER.slice(0, random.below(DELIMITER.length));
  return bytesOf(random.bytes(random.size(300)), start, random.pick(["\r", "\0"]));
}

function textOf(random: Random): string {
  return random.some(5, () => random.pick(["a", "é", "🎵", "\r\n", "--", " "])).join("");
}

async function read(stream: ReadableStream<Uint8Array>): Promise<object> {
  const reader = stream.getReader();
  const options = { contentType: FORM_TYPE, names: NAMES, limits: {}, onLateField(): void {} };
  try {
    const { fields, file } = await readForm(async () => (await reader.read()).value, options);
    return { fields, file: concat(await Array.fromAsync(file)) };
  } catch (error) {
    throw error instanceof Refusal ? new FlacError("malformed", error.message) : error;
  }
}
