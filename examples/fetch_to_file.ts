/**
 * Downloads audio into a finalized FLAC file, encoding it as it arrives.
 *
 *     deno run --allow-net --allow-read --allow-write examples/fetch_to_file.ts URL out.flac
 */
import { encodeTo } from "@flacstream/flacstream";
import { withOutputFile } from "@flacstream/flacstream/fs";

const [url, path] = Deno.args;

// The file gets its name only once it is whole, so a failed download leaves nothing behind.
const { streamInfo, outputBytes } = await withOutputFile(
  path,
  async (file) => await encodeTo(await fetch(url), file, { level: 8 }),
);

const seconds = streamInfo.totalSamples / streamInfo.sampleRate;
console.log(`${path}: ${seconds.toFixed(1)} s in ${outputBytes} bytes, MD5 ${streamInfo.md5}`);
