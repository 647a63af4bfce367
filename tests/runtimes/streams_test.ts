/**
 * One table of cases for the streams, run inside a request on every host. Cancelling, aborting and
 * threads are in same_bytes_test.ts.
 */
import assert from "node:assert/strict";
import { encode } from "../../mod.ts";
import { bytesOf, wav } from "../support/containers.ts";
import { CD, music } from "../support/signals.ts";
import { md5 } from "../support/streams.ts";
import { DECODERS, ENCODERS } from "./guests/stream_cases.js";
import { HOSTS } from "./support/hosts.ts";
import { judge } from "./support/judge.ts";
import { sharedProject } from "./support/project.ts";
import { post } from "./support/uploads.ts";

const project = sharedProject();
const PCM = music(CD, 30000);
const wavOf = (pcm: Uint8Array) => wav(pcm, { rate: 44100, channels: 2 });
const SOURCES = ["body", "blob", "pieces", "whole"];

const CLIP = wavOf(PCM.subarray(0, 40000)), FLAC = encode(CLIP), PAGE = bytesOf("<html><body>404");
const flipped = (at: number) => FLAC.with(at, FLAC.at(at)! ^ 1);
/** For each side: a source, its bytes, and the error's code or message. */
const FAULTS = [
  [ENCODERS, "failing", CLIP.subarray(0, 20000), "lost"],
  [ENCODERS, "body", CLIP.subarray(0, -400), "length_mismatch"],
  [ENCODERS, "body", PAGE, "unsupported"],
  [DECODERS, "failing", FLAC.subarray(0, -999), "lost"],
  [DECODERS, "body", FLAC.subarray(0, -9), "truncated"],
  [DECODERS, "body", flipped(-1), "crc_mismatch"],
  [DECODERS, "body", flipped(30), "md5_mismatch"],
  [DECODERS, "body", PAGE, "unsupported"],
] as const;

/** Most answers are the same file, which `flac` need judge only once. */
const judged: Record<string, string> = {};
const audioOf = (flac: Uint8Array) => judged[md5(flac)] ??= md5(judge(flac).pcm);

for (const [host, start] of Object.entries(HOSTS)) {
  Deno.test(`The streams on ${host}`, async ({ step }) => {
    await using server = await start(project, "stream_cases.js");
    const run = (entry: string, source: string, body: Uint8Array) =>
      post(`${server.url}?entry=${entry}&source=${source}`, body);

    for (const samples of [0, 1, 4096, 4097, 30000]) {
      await step(`${samples} samples pass each entry, from each source`, async () => {
        const pcm = PCM.subarray(0, 4 * samples), input = wavOf(pcm), flac = encode(input);
        for (const source of SOURCES) {
          for (const entry in ENCODERS) {
            assert.equal(audioOf(await (await run(entry, source, input)).bytes()), md5(pcm), entry);
          }
          for (const entry in DECODERS) {
            assert.equal(md5(await (await run(entry, source, flac)).bytes()), md5(pcm), entry);
          }
        }
      });
    }

    await step("each fault reaches the caller of each entry", async () => {
      for (const [entries, source, input, error] of FAULTS) {
        for (const entry in entries) {
          const response = await run(entry, source, input);
          assert.deepEqual([entry, response.status, await response.text()], [entry, 400, error]);
        }
      }
    });
  });
}
