/** One table of cases for the handler, run over real connections on every host. */
import assert from "node:assert/strict";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { encode } from "../../mod.ts";
import { concat } from "../../src/streams/bytes.ts";
import { bytesOf, pipedWav, wav } from "../support/containers.ts";
import { viaStream } from "../support/encoding.ts";
import { field, fileField, FORM_TYPE, formOf } from "../support/forms.ts";
import { CD, music } from "../support/signals.ts";
import { chunked, md5 } from "../support/streams.ts";
import { HOSTS } from "./support/hosts.ts";
import { judge } from "./support/judge.ts";
import { sharedProject } from "./support/project.ts";
import { HANDLER, headOf, post, startUpload, withOptions } from "./support/uploads.ts";

const project = sharedProject();
const STEREO = { rate: 44100, channels: 2 };
const SECOND = music(CD, 44100);
const seconds = (count: number) => concat(Array(count).fill(SECOND));
const PCM = seconds(10), WAV = wav(PCM, STEREO), FLAC = encode(WAV);
const UNCOUNTED = (await viaStream(PCM, { format: CD })).bytes;

/** Each case is given the server's address. */
const CASES: Record<string, (url: string) => Promise<void>> = {};

/** The ways to send a body: with a length or in chunks, for a finalized or a streamed answer. */
const WAYS = [
  { query: "", isSized: true, isFinalized: true },
  { query: "finalize=false", isSized: true, isFinalized: false },
  { query: "", isSized: false, isFinalized: false },
  { query: "finalize", isSized: false, isFinalized: true },
];

// The sizes lie around a block of 4,096 samples, and a page of 64 KiB for WAV and then for FLAC.
for (const samples of [0, 1, 100, 4096, 4097, 16373, 16374, 30000, 441000]) {
  const pcm = PCM.subarray(0, 4 * samples), input = wav(pcm, STEREO), flac = encode(input);
  const streamed = (await viaStream(input)).bytes;
  for (const file of [flac, streamed]) assert.equal(md5(judge(file).pcm), md5(pcm));
  CASES[`${samples} samples go to FLAC and back, in every way`] = async (url) => {
    for (const { query, isSized, isFinalized } of WAYS) {
      const send = async (body: Uint8Array, output: string) => {
        const response = await post(
          `${url}?${query}&output=${output}`,
          isSized ? body : chunked(body),
        );
        return [response.status, md5(await response.bytes())];
      };
      const way = JSON.stringify({ query, isSized });
      assert.deepEqual(await send(input, "flac"), [200, md5(isFinalized ? flac : streamed)], way);
      assert.deepEqual(await send(flac, "raw"), [200, md5(pcm)], way);
      if (isFinalized) assert.deepEqual(await send(flac, "wav"), [200, md5(input)], way);
    }
  };
}

/** For each cap: an input, the least that lets it pass, and options that do not. */
const CAPS: [string, Uint8Array, object, object][] = [
  ["maxInputBytes", WAV, { maxInputBytes: WAV.length }, { maxInputBytes: WAV.length - 1 }],
  ["maxSeconds", pipedWav(PCM, 0, STEREO), { maxSeconds: 10 }, { maxSeconds: 9.999 }],
  ["maxExpansion", encode(new Uint8Array(5 << 20), { format: CD }), { maxExpansion: 1e6 }, {}],
  ["maxFinalizedBytes", FLAC, { maxFinalizedBytes: WAV.length }, {
    maxFinalizedBytes: WAV.length - 1,
  }],
  ["maxDecodedBytes", UNCOUNTED, { limits: { maxDecodedBytes: PCM.length } }, {
    limits: { maxDecodedBytes: PCM.length - 1 },
  }],
  ["maxTags", encode(wav([0, 0]), { tags: { A: ["1", "2"] } }), { limits: { maxTags: 2 } }, {
    limits: { maxTags: 1 },
  }],
];
for (const [cap, input, enough, tooLittle] of CAPS) {
  CASES[`an input at ${cap} passes, and one past it gets a 413`] = async (url) => {
    for (const body of [() => input, () => chunked(input)]) {
      const passed = await post(`${withOptions(url, enough)}?finalize`, body());
      assert.deepEqual([passed.status, (await passed.bytes()).length > 0], [200, true]);
    }
    const refused = await post(`${withOptions(url, tooLittle)}?finalize`, chunked(input));
    assert.deepEqual([refused.status, (await refused.json()).message.includes(cap)], [413, true]);
  };
}

CASES["output past maxFinalizedBytes is streamed, and past maxHeldBytes refused"] = async (url) => {
  const streamed = await post(withOptions(url, { maxFinalizedBytes: 1e5 }), FLAC);
  assert.equal(md5(await streamed.bytes()), md5(WAV));
  const refused = await post(withOptions(url, { maxHeldBytes: 1e5 }), FLAC);
  assert.deepEqual([refused.status, (await refused.json()).option], [413, "maxHeldBytes"]);
};

CASES["a length past the default maxInputBytes gets a 413 at once"] = async (url) => {
  using upload = await startUpload(url, WAV.subarray(0, 44), (128 << 20) + 1);
  const { value } = await upload.connection.readable.getReader().read();
  assert.match(new TextDecoder().decode(value), /^HTTP\/1.1 413/);
};

const CLIP = wav(PCM.subarray(0, 4000), STEREO), FORM = { headers: { "content-type": FORM_TYPE } };
const REFUSALS: [string, Uint8Array | undefined, number, string, RequestInit?][] = [
  ["level=9", CLIP, 400, "bad_request"],
  ["", CLIP.subarray(0, -400), 400, "length_mismatch"],
  ["", encode(CLIP).subarray(0, -9), 400, "truncated"],
  ["", formOf(field("level", "1")), 400, "bad_request", FORM],
  ["", formOf(fileField(CLIP), fileField(CLIP)), 400, "bad_request", FORM],
  ["", undefined, 405, "bad_request", { method: "GET" }],
  ["", new Uint8Array(0), 415, "unknown_format"],
  ["", bytesOf("<html><body>404</body></html>"), 415, "unsupported"],
  ["", CLIP, 415, "bad_request", { headers: { "content-type": "multipart/mixed" } }],
];
CASES["each kind of bad request gets its status and code"] = async (url) => {
  for (const [query, body, status, code, init] of REFUSALS) {
    const response = await post(`${url}?${query}`, body, init), json = await response.json();
    assert.deepEqual([response.status, json.code], [status, code], json.message);
  }
};

CASES["a late fault breaks the connection, and never looks like an end"] = async (url) => {
  const twoFiles = formOf(fileField(FLAC), fileField(CLIP));
  for (const output of ["wav", "flac"]) {
    for (const [body, init] of [[FLAC.subarray(0, -9)], [twoFiles, FORM]] as const) {
      const response = await post(`${url}?finalize=false&output=${output}`, body, init);
      assert.equal(response.status, 200);
      await assert.rejects(response.bytes(), TypeError, output);
    }
  }
};

/** Room for one file. With this stall time, a request that waits for a stall fails by its timeout. */
const CRAMPED = { maxHeldBytes: 2e6, maxStallSeconds: 1000 };

CASES["uploads that wait their turn for memory all get whole files"] = async (url) => {
  await Promise.all(Array.from({ length: 8 }, async () => {
    assert.equal(md5(await (await post(withOptions(url, CRAMPED), WAV)).bytes()), md5(FLAC));
  }));
};

CASES["uploads that are reset part-way keep no memory"] = async (url) => {
  const cramped = withOptions(url, { ...CRAMPED, maxHeldBytes: 2e6 + 1 });
  const leavers = Array.from({ length: 4 }, () => {
    const socket = connect(Number(new URL(url).port), "127.0.0.1");
    socket.write(bytesOf(headOf(cramped, WAV.length), WAV.subarray(0, 15e5)));
    return socket;
  });
  await sleep(1000);
  for (const socket of leavers) socket.resetAndDestroy();
  const signal = AbortSignal.timeout(30_000);
  assert.equal(md5(await (await post(cramped, FLAC, { signal })).bytes()), md5(WAV));
};

/** 32 MB, which is more than the sockets between client and server can hold. */
const LONG = wav(seconds(182), STEREO), LONG_FLAC = encode(LONG, { level: 0 });

CASES["a download that is cut off part-way keeps no memory"] = async (url) => {
  const cramped = withOptions(url, { ...CRAMPED, maxHeldBytes: LONG.length + 2e5 });
  await (await post(cramped, LONG_FLAC)).body!.cancel();
  const signal = AbortSignal.timeout(60_000);
  assert.equal(md5(await (await post(cramped, LONG_FLAC, { signal })).bytes()), md5(LONG));
};

CASES["an upload that stalls in the way gets a 408"] = async (url) => {
  const cramped = withOptions(url, { ...CRAMPED, maxStallSeconds: 1 });
  using stalled = await startUpload(cramped, FLAC.subarray(0, -9999), FLAC.length);
  await sleep(1000);
  assert.equal(md5(await (await post(cramped, FLAC)).bytes()), md5(WAV));
  await stalled.writer.write(FLAC.subarray(-9999));
  const { value } = await stalled.connection.readable.getReader().read();
  assert.match(new TextDecoder().decode(value), /^HTTP\/1.1 408/);
};

CASES["a slow 100 MB upload holds up no small one that states no length"] = async (url) => {
  const patient = withOptions(url, { maxStallSeconds: 1000 });
  const header = wav(new Uint8Array(1e8), STEREO).subarray(0, 44);
  using _slow = await startUpload(patient, concat([header, seconds(280)]), 1e8 + 44);
  for (const input of [pipedWav(PCM, 0, STEREO), UNCOUNTED]) {
    const response = await post(`${patient}?output=flac`, input, {
      signal: AbortSignal.timeout(30_000),
    });
    assert.equal(md5(judge(await response.bytes()).pcm), md5(PCM));
  }
};

for (const [host, start] of Object.entries(HOSTS)) {
  Deno.test(`The handler on ${host}`, async ({ step }) => {
    await using server = await start(project, HANDLER);
    for (const [name, run] of Object.entries(CASES)) await step(name, () => run(server.url));
  });

  // workerd drops a request's whole context at a disconnect, so nothing is left there to count.
  if (host === "workerd") continue;
  Deno.test(`On ${host}, a disconnect stops the work`, async () => {
    await using server = await start(project, HANDLER);
    const untilWorking = async (count: number) => {
      for (let tries = 0; await (await fetch(`${server.url}/working`)).json() !== count; tries++) {
        assert(tries < 500, `the requests in progress never came to ${count}`);
        await sleep(20);
      }
    };
    for (const query of ["finalize=false", "finalize"]) {
      const url = `${server.url}?${query}`;
      const upload = await startUpload(url, WAV.subarray(0, 4e5), WAV.length, "watched: 1\r\n");
      await untilWorking(1);
      upload.connection.close();
      await untilWorking(0);
    }
  });
}
