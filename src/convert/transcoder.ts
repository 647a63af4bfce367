/** The core of the transcoding stage: canonical PCM in one format to canonical PCM in another. */
import { sampleStride, sampleWidth } from "../format/audio_format.ts";
import type { WarningHandler } from "../format/warning.ts";
import { startJob } from "../kernel/load.ts";
import type { Core } from "../streams/core.ts";
import type { Clipping } from "./clipping.ts";
import { inputNeeded, type Span } from "./converted_range.ts";
import { type Convertible, mixGains, speakersToMix } from "./mix_gains.ts";
import { createResampler, PIECE, type Piece, stepsBetween } from "./resampler.ts";
import { factorOf, formatAfter, samplesAfter, type TargetFormat } from "./target.ts";

export interface TranscoderOptions {
  to?: TargetFormat;
  onWarning?: WarningHandler;
  /** Is told what is clipped. Its owner warns of that. */
  clipping: Clipping;
}

/** The samples from one look at a mix to the next. A prime keeps in step with few tones. */
const PROBE_STEP = 251;
/** Fewer looks may find by chance that a mix is weak. */
const LEAST_PROBES = 8;

/**
 * Takes whole samples. Its output is the same however they are cut, and shares no memory with them.
 */
export type Transcoder = Core<Uint8Array, Uint8Array>;

/**
 * Mixes and scales, resamples and rounds, in that order. Without a change of rate it is one pass in doubles.
 * It gives the output for `range`, and takes the input that `inputNeeded` names for that.
 */
export function createTranscoder(
  audio: Convertible,
  options: TranscoderOptions,
  range: Span = { start: 0, end: Infinity },
): Transcoder {
  const from = audio.format, to = formatAfter(from, options.to), { channels, bitsPerSample } = to;
  const stride = sampleStride(from), width = sampleWidth(from), limit = 2 ** (bitsPerSample - 1);
  const factor = audio.isScaled ? 1 : factorOf(options.to), { clipping } = options;
  // The kernel reads a sample into the high bytes of 32 bits.
  const scale = factor * 2 ** (bitsPerSample - from.bitsPerSample + 8 * width) / 2 ** 32;
  const rows = mixGains(speakersToMix(audio), channels);
  const gains = rows
    .map((row) => new Uint8Array(new Float64Array(row.map((gain) => gain * scale)).buffer));
  // These are places in the whole output. The end of the input may lower the last.
  let given = samplesAfter(range.start, from, to), total = samplesAfter(range.end, from, to);
  const resample = from.sampleRate !== to.sampleRate &&
    createResampler(stepsBetween(from.sampleRate, to.sampleRate), given);
  if (resample) clipping.isResampled = true;
  const losesBits = bitsPerSample < from.bitsPerSample || factor !== 1;
  const dither = Number(losesBits && options.to!.dither !== false), clips = clipping.converted;
  let taken = 0;
  // The power of the mix, and what it would be if the channels were unrelated.
  let power = 0, unrelated = 0, probes = 0;

  /** Looks at a few of the samples that follow those `taken`, for channels that cancel. */
  function probe(pcm: Uint8Array): void {
    for (let at; (at = (probes * PROBE_STEP - taken) * stride) < pcm.length; probes++) {
      for (const row of rows) {
        let sum = 0;
        for (let i = 0; i < row.length; i++) {
          let sample = 0;
          for (let byte = 0; byte < width; byte++) {
            sample = sample >>> 8 | pcm[at + i * width + byte] << 24;
          }
          sum += sample * row[i];
          unrelated += (sample * row[i]) ** 2;
        }
        power += sum ** 2;
      }
    }
  }

  /** The output for floats from the resampler or, without one, for the input's PCM. */
  function round(piece: Piece): Uint8Array {
    const count = Math.min(piece.count, total - given), length = count * sampleStride(to);
    const kernel = startJob(), pitch = 4 * (count + 3 & ~3);
    const planes = kernel.call.allocate(channels * pitch), pcm = kernel.call.allocate(length);
    gains.forEach((row, i) => {
      clips.count += kernel.call.mix(
        planes + i * pitch,
        piece.write(kernel, i),
        count,
        resample ? 0 : from.channels,
        kernel.put(row),
        width,
        limit,
        dither,
        // Channels start far apart in the noise, or their dither would be heard as one source.
        given + (i << 29),
      );
    });
    clips.peak = Math.max(clips.peak, kernel.call.takePeak());
    given += count;
    kernel.call.interleave(pcm, planes, count, channels, bitsPerSample);
    return kernel.take(pcm, length);
  }

  function* push(pcm: Uint8Array): Generator<Uint8Array> {
    for (let at = 0; at < pcm.length;) {
      const bytes = pcm.subarray(at, at += PIECE * stride), count = bytes.length / stride;
      const write: Piece["write"] = (kernel, i) => {
        const source = kernel.put(bytes), target = kernel.call.allocate(4 * count);
        if (!resample) return source;
        kernel.call.mixFloats(target, source, count, from.channels, kernel.put(gains[i]), width);
        return target;
      };
      if (channels < from.channels) probe(bytes);
      taken += count;
      for (const piece of resample ? resample({ count, write }, channels) : [{ count, write }]) {
        if (given >= total) return;
        yield round(piece);
      }
    }
  }

  function* finish(): Generator<Uint8Array> {
    if (probes >= LEAST_PROBES && power < unrelated / 10) {
      const message = "The channels cancel each other in the mix: one may be in opposite phase";
      options.onWarning?.({ code: "channels_cancel", message });
    }
    const reached = inputNeeded(range, from, to).start + taken;
    total = Math.min(total, samplesAfter(reached, from, to));
    while (given < total) yield* push(new Uint8Array(4096 * stride));
  }

  return { push, finish };
}
