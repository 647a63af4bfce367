/**
 * AAC, decoded by FAAD2. Install `@audio/decode-aac`, which is under the GPL, beside this package.
 *
 * @example
 * ```ts
 * import { aac } from "@flacstream/flacstream/codecs/aac";
 *
 * console.log(aac.name);
 * ```
 *
 * @module
 */
import { type AudioData, decoder as createDecoder } from "@audio/decode-aac";
import { BitWriter } from "../bits/bit_writer.ts";
import { FlacError } from "../format/error.ts";
import type { Codec, CodecConfig, CodecDecoder, DecodedPacket } from "../formats/codec.ts";
import { AAC_SPEAKERS } from "./speakers.ts";
import { compileAtStart } from "./wasm/compile.ts";

const compiled = compileAtStart("AAC", createDecoder);

/** The AAC decoder, for `mediaReader`. */
export const aac: Codec = { name: "aac", memory: 1 << 20, open };

const LOW_COMPLEXITY = 2, ESCAPED_TYPE = 31, MONO = 1;
/** The samples in a packet, unless spectral band replication (SBR) doubles them. */
const PLAIN_LENGTH = 1024;
/** Ends a configuration to say that there is no SBR, unless the packets turn out to have it. */
const NO_SBR = [0x56, 0xe5, 0x00];

async function open({ description }: CodecConfig): Promise<CodecDecoder> {
  if (!description || description.length < 2) throw new Error("it is no AudioSpecificConfig");
  const type = description[0] >> 3, layout = description[1] >> 3 & 15;
  if (type === ESCAPED_TYPE || layout > 7) {
    const what = type === ESCAPED_TYPE ? "xHE-AAC or AAC-ELD" : `AAC in configuration ${layout}`;
    throw new FlacError("unsupported", `${what} cannot be read: convert it to WAV first`);
  }
  // Where that is left open, FAAD2 doubles any rate up to 24 kHz.
  const isOpen = type <= LOW_COMPLEXITY && !description.subarray(2).some(Boolean);
  const asc = isOpen ? Uint8Array.of(description[0], description[1], ...NO_SBR) : description;
  await compiled();
  const decoder = await createDecoder({ asc }), scout = await createDecoder({ asc });
  let hasStarted = false;

  /** FAAD2 withholds the audio of its first packet, so a silent one goes before, if one fits. */
  function decodeFirst(packet: Uint8Array): AudioData {
    const sample = scout.decode([packet, packet]), [{ length } = []] = sample.channelData;
    if (length === 0) return sample;
    hasStarted = true;
    if (type === LOW_COMPLEXITY && layout > 0 && length === PLAIN_LENGTH) {
      return decoder.decode([silentPacket(layout), packet]);
    }
    // Encoders start with at least a packet of silence.
    decoder.decode(packet);
    return { ...sample, channelData: sample.channelData.map((channel) => channel.fill(0)) };
  }

  return {
    speakers: AAC_SPEAKERS[layout],
    decode(packet): DecodedPacket {
      const { channelData, sampleRate } = hasStarted ? decoder.decode(packet) : decodeFirst(packet);
      const [left, right = left] = channelData;
      if (!left) throw new Error("FAAD2 refuses it");
      // With SBR, any later packet may turn mono into parametric stereo.
      const mayWiden = layout === MONO && left.length > PLAIN_LENGTH;
      return { sampleRate, samples: mayWiden ? [left, right] : channelData };
    },
    close(): void {
      decoder.free();
      scout.free();
    },
  };
}

const SINGLE = 0, PAIR = 1, LFE = 3, END = 7;

/** The elements of a packet, by channel configuration (ISO/IEC 14496-3, table 1.19). */
const ELEMENTS = [
  [],
  [SINGLE],
  [PAIR],
  [SINGLE, PAIR],
  [SINGLE, PAIR, SINGLE],
  [SINGLE, PAIR, PAIR],
  [SINGLE, PAIR, PAIR, LFE],
  [SINGLE, PAIR, PAIR, PAIR, LFE],
];

function silentPacket(layout: number): Uint8Array {
  const bits = new BitWriter(), counts = [0, 0, 0, 0];
  for (const element of ELEMENTS[layout]) {
    bits.writeUint(element, 3);
    bits.writeUint(counts[element]++, 4);
    // A channel with no bands is 22 zeros, and a pair has one more to say that it shares no window.
    bits.skip(element === PAIR ? 45 : 22);
  }
  bits.writeUint(END, 3);
  return bits.toBytes();
}
