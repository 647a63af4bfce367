/** The playlists of a recording, and its segments of fragmented MP4. */
import { writeMetadata } from "@flacstream/flacstream";
import * as media from "mediabunny";
import type { Recording } from "./recording.ts";

const SEGMENT_SECONDS = 2;

export class Segments {
  readonly count: number;
  readonly #recording: Recording;
  /** The samples in a segment. Whole blocks make the stated durations exact, where their size is fixed. */
  readonly #length: number;

  constructor(recording: Recording) {
    const { sampleRate, maxBlockSize, totalSamples } = recording.streamInfo;
    this.#recording = recording;
    this.#length = Math.ceil(SEGMENT_SECONDS * sampleRate / maxBlockSize) * maxBlockSize;
    this.count = Math.ceil(totalSamples / this.#length);
  }

  master(): string {
    const { sampleRate, channels, bitsPerSample } = this.#recording.streamInfo;
    const bandwidth = sampleRate * channels * bitsPerSample;
    return `#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=${bandwidth},CODECS="flac"\naudio.m3u8\n`;
  }

  playlist(): string {
    const { sampleRate, totalSamples } = this.#recording.streamInfo, length = this.#length;
    const segments = Array.from({ length: this.count }, (_, index) => {
      const seconds = Math.min(length, totalSamples - index * length) / sampleRate;
      return `#EXTINF:${seconds.toFixed(6)},\n${index}.m4s`;
    });
    return [
      "#EXTM3U",
      "#EXT-X-VERSION:6",
      "#EXT-X-PLAYLIST-TYPE:VOD",
      `#EXT-X-TARGETDURATION:${Math.ceil(length / sampleRate)}`,
      '#EXT-X-MAP:URI="init.mp4"',
      ...segments,
      "#EXT-X-ENDLIST\n",
    ].join("\n");
  }

  /** A segment, and the header that all segments share. */
  async make(index: number): Promise<{ init: ArrayBuffer; segment: ArrayBuffer }> {
    const { streamInfo, frames } = this.#recording, { sampleRate, channels } = streamInfo;
    // A player may start anywhere, so the header says nothing about the whole.
    const unknown = { md5: "0".repeat(32), totalSamples: 0, minFrameSize: 0, maxFrameSize: 0 };
    const description = writeMetadata([{ type: "streaminfo", ...streamInfo, ...unknown }]);
    const decoderConfig = { codec: "flac", sampleRate, numberOfChannels: channels, description };

    const target = new media.BufferTarget(), initTarget = new media.BufferTarget();
    const output = new media.Output({ format: new media.CmafOutputFormat(), target, initTarget });
    const track = new media.EncodedAudioPacketSource("flac");
    output.addAudioTrack(track);
    await output.start();
    const start = index * this.#length;
    for await (const { bytes, firstSample, sampleCount } of frames(start, start + this.#length)) {
      const [time, duration] = [firstSample / sampleRate, sampleCount / sampleRate];
      await track.add(new media.EncodedPacket(bytes, "key", time, duration), { decoderConfig });
    }
    await output.finalize();
    return { init: initTarget.buffer!, segment: target.buffer! };
  }
}
