/** Imports and requires the package, and passes values between the two. */
const { createHash } = require("node:crypto");
const { readFileSync } = require("node:fs");
const required = require("@flacstream/flacstream");
const { alac } = require("@flacstream/flacstream/codecs/alac");
const { BitVec } = require("@flacstream/flacstream/bits");
const { mediaReader, registerFlacCoders } = require("@flacstream/flacstream/mediabunny");
const { readMetadata } = require("@flacstream/flacstream/metadata");

import("@flacstream/flacstream").then(async (imported) => {
  const format = { sampleRate: 8000, channels: 1, bitsPerSample: 16 }, pcm = new Uint8Array(800);
  const junk = new TextEncoder().encode("<html>404</html>");
  const errors = [
    await readMetadata(junk).catch((error) => error),
    await imported.readMetadata(junk).catch((error) => error),
  ];
  class Subclass extends imported.FlacError {}
  const sink = new required.MemorySink();
  await imported.encodeTo(pcm, sink, { format });
  const read = async (file) => {
    const sink = new imported.MemorySink();
    await imported.encodeTo(readFileSync(file), sink, { media: mediaReader({ codecs: [alac] }) });
    return createHash("md5").update(sink.bytes()).digest("hex");
  };
  registerFlacCoders();
  console.log(JSON.stringify({
    isOneCopy: required.encode === imported.encode &&
      BitVec === (await import("@flacstream/flacstream/bits")).BitVec,
    knowsErrors: errors.every((error) =>
      error instanceof required.FlacError && error instanceof imported.FlacError
    ),
    knowsOthers: [new Error(), { name: "FlacError" }, null].some((other) =>
      other instanceof imported.FlacError
    ),
    subclass: [errors[1] instanceof Subclass, new Subclass("malformed", "") instanceof Subclass],
    hasCoders: await require("mediabunny").canEncodeAudio("flac"),
    alac: await read("alac.m4a"),
    refusal: await read("aac.m4a").catch((error) =>
      error instanceof imported.FlacError && error.code
    ),
    length: required.decode(sink.bytes(), { output: "raw" }).length,
  }));
});
