/** Loads the optional packages when an input needs them, or gives the line that installs them. */
import type * as Mediabunny from "mediabunny";
import { FlacError } from "../../../format/error.ts";
import type { Codec, CodecDecoder, CodecName } from "../../../formats/codec.ts";
import { CODEC_TITLES } from "../../../mediabunny/coded/track_decoder.ts";
import type { Job } from "../job.ts";

/** The package that each lossy codec's adapter imports. */
export const PACKAGES: Partial<Record<CodecName, string>> = {
  opus: "@audio/decode-opus",
  mp3: "mpg123-decoder@1.0.3",
  vorbis: "@wasm-audio-decoders/ogg-vorbis@0.1.20",
  aac: "@audio/decode-aac",
};

export class LossyInput extends FlacError {}

export function loadMediabunny(): Promise<typeof Mediabunny> {
  return load("mediabunny", { what: "This is MP4", needs: "mediabunny" });
}

/** Every codec. None is loaded before a track asks for it, since each takes tens of milliseconds. */
export function lazyCodecs(job: Job): Codec[] {
  return (Object.keys(CODEC_TITLES) as CodecName[]).map((name) => ({
    name,
    memory: 0, // The command has no budget to count it against.
    async open(config): Promise<CodecDecoder> {
      const what = `The audio is ${CODEC_TITLES[name]}`, needs = PACKAGES[name];
      if (needs && !job.settings.allowLossy && !job.settings.measure) {
        const message = `${what}, which is lossy, and a FLAC made from it would pass for ` +
          "lossless: add --allow-lossy to read it all the same";
        throw new LossyInput("unsupported", message);
      }
      const adapter = await load<Record<string, Codec>>(adapterUrl(name), { what, needs });
      return await adapter[name].open(config).catch((error) => {
        // The command's bundle has a class of errors of its own.
        throw error?.name === "FlacError" ? new FlacError(error.code, error.message) : error;
      });
    },
  }));
}

/** This code runs from the source, or from a bundle in the package's `bin` or `src/cli`. */
function adapterUrl(name: CodecName): string {
  const [, root, extension] = /^(.*)\/(?:bin|src\/cli)\/.*\.(\w+)$/.exec(import.meta.url)!;
  return `${root}/src/codecs/${name}.${extension === "ts" ? "ts" : "js"}`;
}

/** `specifier` is no literal here, or Deno would fetch the package before the command's first run. */
async function load<Module>(
  specifier: string,
  { what, needs }: { what: string; needs: string | undefined },
): Promise<Module> {
  try {
    return await import(specifier);
  } catch (cause) {
    if (!needs) throw cause;
    const line = "Deno" in globalThis
      ? `deno add npm:${needs} (in ~/.deno/bin/.flacstream, if it was installed with -g)`
      : `npm install ${needs} (with -g, if flacstream was installed so)`;
    const message = `${what}, which needs the ${needs.replace(/@\d.*/, "")} package: run ${line}`;
    throw new FlacError("unsupported", message, { cause });
  }
}
