/** Decodes through a stream that has been transferred as it is to a worker, whole and as two ends. */
export async function decodeTransferred({ encode, FlacDecoderStream }) {
  const format = { sampleRate: 8000, channels: 1, bitsPerSample: 16 };
  const flac = encode(Uint8Array.from({ length: 40000 }, (_, i) => i * i), { format });
  const whole = new FlacDecoderStream({ output: "raw" });
  const { readable, writable } = new FlacDecoderStream({ output: "raw" });
  const moved = [
    structuredClone(whole, { transfer: [whole] }),
    structuredClone({ readable, writable }, { transfer: [readable, writable] }),
  ];
  return await Promise.all(moved.map(async (stream) => {
    const pcm = await new Response(new Blob([flac]).stream().pipeThrough(stream)).arrayBuffer();
    return new Uint8Array(pcm).filter((byte, i) => byte === (i * i & 0xff)).length;
  }));
}
