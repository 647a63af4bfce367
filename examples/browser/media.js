/**
 * The reader of MP4, Matroska and compressed audio. Its decoders are npm packages, so `deno task page`
 * bundles this one file, and the page fetches it only for a file that needs it.
 */
import { aac } from "@flacstream/flacstream/codecs/aac";
import { alac } from "@flacstream/flacstream/codecs/alac";
import { mp3 } from "@flacstream/flacstream/codecs/mp3";
import { opus } from "@flacstream/flacstream/codecs/opus";
import { vorbis } from "@flacstream/flacstream/codecs/vorbis";
import { mediaReader } from "@flacstream/flacstream/mediabunny";

export const media = mediaReader({ codecs: [opus, mp3, vorbis, aac, alac] });
