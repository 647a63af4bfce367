/**
 * The encoder among the standard library's tools: encodes a file, decodes the result, and checks the
 * audio against the encoder's MD5 with an implementation that is not ours.
 *
 *     deno run --allow-read --allow-write examples/with_std.ts --level 8 --title "Take 1" in.wav out.flac
 */
import { assert, assertEquals } from "@std/assert";
import { parseArgs } from "@std/cli";
import { crypto } from "@std/crypto";
import { LimitedBytesTransformStream, toArrayBuffer } from "@std/streams";
import { FlacDecoderStream, FlacEncoderStream } from "@flacstream/flacstream";

const args = parseArgs(Deno.args, { string: ["level", "title", "_"], default: { level: "5" } });
const [input, output] = args._.map(String);
assert(output, "Usage: with_std.ts [--level N] [--title TEXT] INPUT OUTPUT");

const encoder = new FlacEncoderStream({
  level: Number(args.level),
  tags: { TITLE: args.title },
  patchable: true,
});
// The result is held in memory, so the input is capped.
const cap = new LimitedBytesTransformStream(2 ** 30, { error: true });
const audio = (await Deno.open(input)).readable.pipeThrough(cap);
const flac = new Uint8Array(await toArrayBuffer(audio.pipeThrough(encoder)));
const { header, streamInfo } = await encoder.result;
flac.set(header);

const pcm = new Blob([flac]).stream().pipeThrough(new FlacDecoderStream({ output: "raw" }));
const digest = await crypto.subtle.digest("MD5", await toArrayBuffer(pcm));
assertEquals(new Uint8Array(digest).toHex(), streamInfo.md5);

await Deno.writeFile(output, flac, { createNew: true });
console.log(`${output}: ${flac.length} bytes, MD5 ${streamInfo.md5} confirmed`);
