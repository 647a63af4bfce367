import assert from "node:assert/strict";
import * as media from "mediabunny";
import { decode, getTags, readMetadata } from "../../mod.ts";
import type { TrackOptions } from "../../src/formats/media.ts";
import { registerFlacCoders } from "../../src/mediabunny/mod.ts";
import { trackOpener } from "../../src/mediabunny/open_track.ts";
import { concat } from "../../src/streams/bytes.ts";
import { seekableSource } from "../../src/streams/seekable_source.ts";
import { assertSame, cdWav } from "../cli/flac/workspace.ts";
import { block, pcmMatroska, pcmMp4, tagSection } from "../support/built_media.ts";
import { bytesOf, ID3V2 } from "../support/containers.ts";
import { CONTAINERS, convert } from "../support/media.ts";
import { CD, music } from "../support/signals.ts";
import { warningLog } from "../support/warnings.ts";

registerFlacCoders();
const PCM = music(CD, 100000);
const FILES: { name: string; file: Uint8Array }[] = [];
for (const [name, format] of Object.entries(CONTAINERS)) {
  for (const codec of ["flac", "pcm-s16"] as const) {
    const options = { audio: { codec }, tags: { title: "Song" } };
    FILES.push({ name, file: await convert(cdWav(PCM), format(), options) });
  }
}

/** A stream of `file` that says how far it has been read. */
function streamOf(file: Uint8Array, step = 4099) {
  const state = { position: 0, isClosed: false };
  const chunks = async function* () {
    try {
      while (state.position < file.length) yield file.slice(state.position, state.position += step);
    } finally {
      state.isClosed = true;
    }
  };
  return Object.assign(state, { [Symbol.asyncIterator]: chunks });
}

type Options = Partial<TrackOptions> & { maxHeldBytes?: number };

async function open(source: Uint8Array | AsyncIterable<Uint8Array>, options: Options = {}) {
  const given = source instanceof Uint8Array ? await seekableSource(source) : source;
  const { maxHeldBytes, ...rest } = options, { signal } = new AbortController();
  return await trackOpener({ media, maxHeldBytes })(given, { signal, onWarning() {}, ...rest });
}

async function read(source: Uint8Array | AsyncIterable<Uint8Array>, options?: Options) {
  const { onWarning, codes } = warningLog();
  const { chunks, format, known } = await open(source, { onWarning, ...options });
  const bytes = concat(await Array.fromAsync(chunks));
  const pcm = format ? bytes : decode(bytes, { output: "raw" });
  const metadata = known?.metadata ?? (await readMetadata(bytes)).metadata;
  return [pcm, getTags(metadata), codes()] as const;
}

Deno.test("A file and a stream give the same audio and tags, also behind an ID3v2 tag", async () => {
  for (const { name, file } of FILES) {
    for (
      const [bytes, codes] of [[file, []], [bytesOf(ID3V2, file), ["metadata_dropped"]]] as const
    ) {
      for (const source of [bytes, streamOf(bytes), streamOf(bytes, 1e6)]) {
        assertSame(await read(source), [PCM, { TITLE: ["Song"] }, codes], name);
      }
    }
  }
  for (const file of [pcmMp4(PCM.subarray(0, 8)), pcmMatroska([block(0, PCM.subarray(0, 8))])]) {
    assertSame((await read(streamOf(file, 1)))[0], PCM.subarray(0, 8));
  }
});

Deno.test("A file and a stream have the same faults, and no advice to recover is given", async () => {
  for (const { name, file } of FILES) {
    const faults = {
      truncated: file.subarray(0, 0.7 * file.length),
      unsupported: bytesOf(file, file),
    };
    for (const [code, bytes] of Object.entries(faults)) {
      for (const source of [bytes, streamOf(bytes)]) {
        await assert.rejects(read(source), { code, option: undefined }, name);
      }
    }
  }
  assert.deepEqual((await read(streamOf(pcmMp4(PCM, { spare: "more" }))))[2], ["bytes_ignored"]);
});

Deno.test("A file that is cut at any byte is an error, and recovery from it comes to an end", async () => {
  const pcm = PCM.subarray(0, 8);
  for (const file of [pcmMp4(pcm), pcmMatroska([block(0, pcm)])]) {
    for (let length = 8; length < file.length; length++) {
      const cut = file.subarray(0, length);
      for (const sourceOf of [() => cut, () => streamOf(cut, 7)]) {
        await assert.rejects(read(sourceOf()), { code: "truncated" }, `${length}`);
        const saved = await read(sourceOf(), { recover: true }).catch(() => undefined);
        if (saved) assert.ok(saved[2].includes("damage"));
      }
    }
  }
});

Deno.test("A stream whose index comes first is read as it arrives, and nothing is held", async () => {
  for (const { name, file } of FILES.filter(({ name }) => name !== "mov")) {
    const stream = streamOf(file), onHold = () => assert.fail(name);
    let given = 0;
    for await (const chunk of (await open(stream, { maxHeldBytes: 0, onHold })).chunks) {
      given += chunk.length;
      assert.ok(stream.position / file.length < given / PCM.length + 0.1, name);
    }
    assert.equal(given, PCM.length);
  }
});

Deno.test("A stream whose index comes last is held, within the limit and as far as allowed", async () => {
  const { file } = FILES.findLast(({ name }) => name === "mov")!;
  let held = 0;
  await read(streamOf(file), {
    onHold: (bytes) => void (held += bytes),
    maxHeldBytes: file.length,
  });
  assert.ok(held > PCM.length && held <= file.length);

  const stream = streamOf(file), refusal = { code: "limit_exceeded", option: "maxHeldBytes" };
  await assert.rejects(open(stream, { maxHeldBytes: 1000 }), refusal);
  assert.ok(stream.isClosed && stream.position < file.length);
  await assert.rejects(
    open(streamOf(file), { onHold: () => Promise.reject(Error("Full")) }),
    /Full/,
  );
  assertSame((await read(file, { maxHeldBytes: 0 }))[0], PCM);
});

Deno.test("A stream is closed when its track is ended, though none of it was read", async () => {
  for (const { file } of FILES) {
    const stream = streamOf(file);
    await (await open(stream)).chunks.return(undefined);
    assert.ok(stream.isClosed);
  }
});

Deno.test("What a stream cannot give as a file does is told", async () => {
  const after = (...tags: string[]) =>
    pcmMatroska([block(0, "abcd")], { after: [tagSection([], ...tags)] });
  assert.deepEqual((await read(after("TITLE=Late"))).slice(1), [{ TITLE: ["Late"] }, []]);
  assert.deepEqual((await read(streamOf(after("TITLE=Late")))).slice(1), [{}, [
    "metadata_dropped",
  ]]);
  assert.deepEqual((await read(streamOf(after("BPS=1")))).slice(1), [{}, []]);
  await assert.rejects(read(streamOf(pcmMp4(PCM, { isReversed: true }))), /out of order/);
});

Deno.test("mediabunny's logging is left as it was", async () => {
  const { level } = media.Logging;
  await Promise.all(FILES.slice(0, 3).map(({ file }) => read(file)));
  assert.equal(media.Logging.level, level);
  assert.notEqual(level, media.LogLevel.Silent);
});
