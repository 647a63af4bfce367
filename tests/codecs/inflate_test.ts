import assert from "node:assert/strict";
import { constants, deflateRawSync } from "node:zlib";
import { inflate } from "../../src/codecs/wasm/inflate.ts";
import { concat } from "../../src/streams/bytes.ts";
import { MONO, music } from "../support/signals.ts";

Deno.test("inflate undoes zlib's stored, fixed and dynamic blocks", () => {
  const bytes = concat([music(MONO, 15000), new Uint8Array(1000), music(MONO, 15000)]);
  for (const options of [{ level: 0 }, { strategy: constants.Z_FIXED }, { level: 9 }]) {
    assert.deepEqual(inflate(deflateRawSync(bytes, options)), bytes);
  }
});
