import assert from "node:assert/strict";
import { createFlacHandler, decode, encode } from "../../mod.ts";
import { concat, fromLatin1 } from "../../src/streams/bytes.ts";
import { bytesOf, wav } from "../support/containers.ts";
import { BOUNDARY, field, fileField, FORM_TYPE, formOf } from "../support/forms.ts";
import { MONO, music } from "../support/signals.ts";
import { settle, watchedSource } from "../support/sinks.ts";
import { chunked } from "../support/streams.ts";
import { upload } from "./uploads.ts";

const PCM = music(MONO, 200000), WAV = wav(PCM), FLAC = encode(WAV);
const RAW = "sampleRate=8000&channels=1&bitsPerSample=8";

function post(body: Uint8Array, { query = "", type = FORM_TYPE, options = {} } = {}) {
  return upload(createFlacHandler(options), body, { query, type }).response;
}

function postLive(body: ReadableStream<Uint8Array>, query = "") {
  const init = { method: "POST", body, headers: { "content-type": FORM_TYPE } };
  return createFlacHandler()(new Request(`http://localhost/?${query}`, init));
}

Deno.test("A form's fields before its file count as parameters, beside the query's", async () => {
  const body = new FormData();
  for (
    const entry of ["level 8", "model large", "tag TITLE=é\r\n音", "toChannels ", "finalize on"]
  ) {
    body.append(...entry.split(" ") as [string, string]);
  }
  body.append("audio", new Blob([WAV]), 'a";name=level.wav');
  const request = new Request("http://localhost/?tag=ARTIST=A", { method: "POST", body });
  const expected = encode(WAV, { level: 8, tags: { ARTIST: "A", TITLE: "é\r\n音" } });
  assert.deepEqual(await (await createFlacHandler()(request)).bytes(), expected);
});

Deno.test("A parameter that comes after the file is ignored, with a warning", async () => {
  const late = await post(formOf(fileField(WAV), field("level", "0")));
  assert.deepEqual([late.headers.get("flac-warnings"), await late.bytes()], [
    "field_after_file",
    FLAC,
  ]);
  const other = await post(formOf(fileField(WAV), field("submit", "Send")));
  assert.deepEqual([other.headers.get("flac-warnings"), await other.bytes()], [null, FLAC]);
});

Deno.test("Forms are read in all the shapes that clients give them", async () => {
  const blank = field("more", "", '; filename=""\r\nContent-Type: application/octet-stream');
  const bare = (headers: string) => bytesOf(`--${BOUNDARY}${headers}\r\n\r\n`, WAV, "\r\n");
  const forms = [
    formOf("A preamble\r\n", blank, fileField(WAV), blank),
    bytesOf(formOf(fileField(WAV)), "An epilogue"),
    formOf(fileField(WAV)).subarray(0, -2),
    formOf(`--${BOUNDARY}\r\nContent-Disposition: form-data; name=level\r\n\r\n`, fileField(WAV)),
    formOf(field("about", "{}", "\r\nContent-Type: application/json"), fileField(WAV, "")),
    formOf(field("file", WAV, "\r\nContent-Type: application/octet-stream")),
    formOf(bare(" \t\r\ncontent-disposition: form-data;\r\n name=a; FILENAME*=utf-8''a.wav")),
  ];
  for (const form of forms) assert.deepEqual(await (await post(form)).bytes(), FLAC);
  const type = `Multipart/Form-Data; charset=utf-8; boundary="${BOUNDARY}"`;
  assert.deepEqual(await (await post(formOf(fileField(FLAC)), { type })).bytes(), WAV);
});

Deno.test("A file that nearly spells the boundary comes through whole, however it is cut", async () => {
  const delimiter = `\r\n--${BOUNDARY}`;
  const pcm = bytesOf(...[...delimiter].map((_, length) => delimiter.slice(0, length)));
  for (let size = 1; size < 40; size++) {
    const response = await postLive(chunked(formOf(fileField(pcm)), size), RAW);
    assert.deepEqual(decode(await response.bytes(), { output: "raw" }), pcm);
  }
});

Deno.test("A bad form is refused with the reason", async () => {
  const file = fileField(WAV);
  const cases: [Uint8Array, number, RegExp, object?][] = [
    [formOf(), 400, /no file/],
    [formOf(field("file", "in.wav")), 400, /no file.*curl -F file=@/],
    [formOf(fileField("")), 400, /no file, or an empty one/],
    [formOf(file, file), 400, /two files/],
    [formOf(fileField(FLAC), field("a", "b"), file), 400, /two files/],
    [formOf(file, file), 400, /two files/, { options: { maxFinalizedBytes: 9999 } }],
    [file, 400, /cut short/],
    [formOf(file).subarray(0, -4), 400, /cut short/],
    [formOf(fileField(PCM)).subarray(0, -999), 400, /cut short/, { query: RAW }],
    [WAV, 400, /Content-Type is wrong/],
    [formOf(file), 400, /no boundary/, { type: "multipart/form-data" }],
    [formOf(fileField(`a\r\n--${BOUNDARY}b\r\n\r\nc`)), 400, /inside a part/, { query: RAW }],
    [formOf(field("level", "1"), file), 400, /level is given twice/, { query: "level=1" }],
    [formOf(field("level", "high"), file), 400, /level must be/],
    [formOf(fileField(WAV, "a".repeat(20000))), 400, /headers pass/],
    [formOf(field("a", "AAAA", "\r\nContent-Transfer-Encoding: base64")), 415, /Transfer-Encoding/],
    [formOf(...Array(200).fill(field("tag", "A=1")), file), 413, /form's fields/, {
      options: { limits: { maxMetadataBytes: 9999 } },
    }],
  ];
  for (const [form, status, reason, extra] of cases) {
    const response = await post(form, extra);
    assert.match((await response.json()).message, reason);
    assert.equal(response.status, status, String(reason));
  }
});

Deno.test("A second file that comes after a streamed answer began fails that answer", async () => {
  const salvage = async (input: Uint8Array) => {
    const form = formOf(fileField(input), fileField(input)), chunks: Uint8Array[] = [];
    const response = await post(form, { query: "finalize=false" });
    await assert.rejects(async () => {
      for await (const chunk of response.body!) chunks.push(chunk);
    }, /two files/);
    return concat(chunks);
  };
  assert.match(fromLatin1((await salvage(WAV)).subarray(-200)), /flacstream-error: .*two files/);
  assert.ok((await salvage(FLAC)).length < WAV.length);
});

Deno.test("A form is read no faster than its answer", async () => {
  const source = watchedSource(formOf(fileField(WAV)));
  const response = await postLive(source.stream);
  await settle();
  assert.ok(response.ok && source.sent < 50000, `read ${source.sent} bytes`);
  await response.body!.cancel();
  await settle();
  assert.ok(source.isCancelled);
});
