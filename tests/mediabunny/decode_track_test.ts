/** Trimming, damage and the life of a decoder, with a codec whose samples count up from 0. */
import assert from "node:assert/strict";
import { decodeTrack } from "../../src/mediabunny/decode_track.ts";
import { concat } from "../../src/streams/bytes.ts";
import { warningLog } from "../support/warnings.ts";

const PACKET = 1000, GOOD = { data: Uint8Array.of(1) }, BAD = { data: Uint8Array.of(0) };

/** Decodes `packets` at 10 kHz, so that each lasts 0.1 s. */
function setUp(packets, { track = {}, decoder = {}, options = {}, channels = 1 } = {}) {
  const log = warningLog(), abort = new AbortController(), state = { closed: 0, decoded: 0 };
  const decode = ([isGood]) => {
    if (!isGood) throw new Error("no");
    const samples = Int32Array.from({ length: PACKET }, () => state.decoded++);
    return { sampleRate: 10000, samples: Array(channels).fill(samples) };
  };
  const open = () => Promise.resolve({ decode, close: () => state.closed++, ...decoder });
  const opened = decodeTrack({
    codec: "aac",
    sampleRate: 10000,
    channels: 1,
    packets: ReadableStream.from(packets.map((packet) => [packet])),
    ...track,
  }, {
    codecs: [{ name: "aac", memory: 123, open }],
    signal: abort.signal,
    onWarning: log.onWarning,
    onDamage(error) {
      throw error;
    },
    ...options,
  });
  async function samples() {
    const { chunks, format } = await opened, { buffer } = concat(await Array.fromAsync(chunks));
    return runsOf(new (format.encoding === "float" ? Float32Array : Int32Array)(buffer));
  }
  return { opened, samples, state, abort, ...log };
}

/** Each run of samples that count up, as its first and the one after its last. */
function runsOf(samples) {
  const runs = [];
  for (const sample of samples) {
    if (runs.at(-1)?.[1] === sample) runs.at(-1)[1]++;
    else runs.push([sample, sample + 1]);
  }
  return runs;
}

const range = (from: number, to: number) => [[from, to]];
const good = (count: number) => Array(count).fill(GOOD);

Deno.test("A track is trimmed by its edit, or else iTunSMPB, or else its codec's delay", async () => {
  const iTunSMPB = " 00000000 00000100 00000000 0000000000009000";
  const cases = [
    [{}, range(7, 40000)],
    [{ skip: 0.0001 }, range(7, 40000)],
    [{ iTunSMPB }, range(0x100, 0x9100)],
    [{ iTunSMPB: "not a number at all" }, range(7, 40000)],
    [{ iTunSMPB, skip: 0.15, length: 3.7, edit: {} }, range(1500, 38500)],
  ];
  for (const [track, expected] of cases) {
    const { samples, warnings } = setUp(good(40), { track, decoder: { delay: 7 } });
    assert.deepEqual([await samples(), warnings], [expected, []]);
  }
});

Deno.test("A cut that is longer than any encoder's padding is warned of", async () => {
  const { samples, codes } = setUp(good(40), { track: { skip: 1, length: 1 } });
  assert.deepEqual([await samples(), codes()], [range(1e4, 2e4), [
    "bytes_ignored",
    "bytes_ignored",
  ]]);
});

Deno.test("A lossless track has no padding, so any cut is warned of", async () => {
  const { samples, codes } = setUp(good(3), {
    track: { length: 0.299 },
    decoder: { bitsPerSample: 24 },
  });
  assert.deepEqual([await samples(), codes()], [range(0, 2990), ["bytes_ignored"]]);
});

Deno.test("With an edit list, the last packet is cut to its duration", async () => {
  const packets = [0.09, 0.1, 0.04].map((duration) => ({ ...GOOD, duration }));
  assert.deepEqual(await setUp(packets, { track: { edit: {} } }).samples(), range(0, 2400));
  assert.deepEqual(await setUp(packets).samples(), range(0, 3000));
});

Deno.test("DiscardPadding cuts the end of its own packet", async () => {
  const { samples } = setUp([{ ...GOOD, discard: 0.01 }, { ...GOOD, discard: 0.02 }]);
  assert.deepEqual(await samples(), [...range(0, 900), ...range(1000, 1800)]);
});

Deno.test("Timestamps may wander, but a jump is warned of once", async () => {
  for (const [times, count] of [[[5, 5.1, 5.25, 5.3], 0], [[0, 0.1, 1, 2], 1]]) {
    const { samples, warnings } = setUp(times.map((timestamp) => ({ ...GOOD, timestamp })));
    assert.deepEqual([await samples(), warnings.length], [range(0, 4000), count]);
  }
});

Deno.test("In recovery, a damaged packet becomes silence", async () => {
  const heard = [], onDamage = ({ message }) => heard.push(message);
  const { samples } = setUp([GOOD, BAD, GOOD], { options: { onDamage } });
  assert.deepEqual(await samples(), [
    ...range(0, 1000),
    ...Array(1000).fill([0, 1]),
    ...range(1000, 2000),
  ]);
  assert.deepEqual(heard, ["The AAC packet at 0.100 s is damaged (no)"]);
});

Deno.test("Nine channels are refused at the first packet", async () => {
  const { opened, state } = setUp(good(9), { channels: 9 });
  await assert.rejects(opened, { code: "unsupported" });
  assert.deepEqual(state, { closed: 1, decoded: PACKET });
});

Deno.test("A decoder's memory is asked for first, and may be refused", async () => {
  const onHold = (bytes) => Promise.reject(new Error(`No room for ${bytes}`));
  await assert.rejects(setUp(good(1), { options: { onHold } }).opened, /No room for 123/);
});

Deno.test("A decoder is freed once, however its stream ends", async () => {
  const endings = {
    "at the end": [good(40), ({ samples }) => samples()],
    "at an early error": [[BAD], ({ opened }) => assert.rejects(opened)],
    "at a late error": [[...good(40), BAD], ({ samples }) => assert.rejects(samples())],
    "unread": [good(40), async ({ opened }) => (await opened).chunks.return()],
    "on abort": [good(40), async ({ opened, abort }) => (await opened, abort.abort())],
    "on abort, and read on": [good(40), async ({ opened, abort, samples }) => {
      await opened;
      abort.abort();
      await assert.rejects(samples(), { name: "AbortError" });
    }],
    "on abort while it opens": [good(40), ({ opened, abort }) => {
      abort.abort();
      return assert.rejects(opened, { name: "AbortError" });
    }],
  };
  for (const [name, [packets, end]] of Object.entries(endings)) {
    const test = setUp(packets);
    await end(test);
    assert.equal(test.state.closed, 1, name);
  }
});

Deno.test("Packets are decoded only as their audio is wanted", async () => {
  const { opened, state } = setUp([], { track: { packets: ReadableStream.from([good(1000)]) } });
  await (await opened).chunks.return();
  assert.ok(state.decoded < 30 * PACKET);
});
