/** A page's program, which has neither Node's types nor a cast. It is only checked. */
import * as flac from "@flacstream/flacstream";
import { openCram } from "@flacstream/flacstream/cram";
import kernel from "@flacstream/flacstream/kernel.wasm";
import { registerFlacCoders } from "@flacstream/flacstream/mediabunny";
import { joinRanges, planRanges } from "@flacstream/flacstream/ranges";
import { FlacRecorder } from "@flacstream/flacstream/recorder";

const precompiled: WebAssembly.Module = kernel;
flac.useKernelModule(precompiled);
registerFlacCoders({ level: 8 });

const audio = new AudioContext().createBuffer(1, 48000, 48000);
const reader = await flac.openFlac("/a.flac", { fetch, headers: [["a", "b"]] });
const blocks = reader.readSamples({ sampleType: "float32" }).getReader();
for (let next; !(next = await blocks.read()).done;) {
  audio.copyToChannel(next.value.samples[0], 0, next.value.firstSample);
}
await new File([], "a.flac").stream()
  .pipeThrough(new flac.FlacSampleStream({ sampleType: "float32" }))
  .pipeTo(new WritableStream({ write: ({ samples }) => audio.copyToChannel(samples[0], 0) }));

const format = { sampleRate: 48000, channels: 1, bitsPerSample: 32, encoding: "float" } as const;
const encoded = flac.encode([audio.getChannelData(0)], { format, floatToBits: 24 });
await new AudioContext().decodeAudioData(flac.decode(encoded).buffer);

const parts: BlobPart[] = [], sink = new flac.MemorySink();
const gather = (stream: ReadableStream<Uint8Array<ArrayBuffer>>): Promise<void> =>
  stream.pipeTo(new WritableStream({ write: (bytes) => void parts.push(bytes) }));
const response = await fetch("/a.wav");
await gather(response.body!.pipeThrough(new flac.FlacEncoderStream()));
await gather(response.body!.pipeThrough(new flac.FlacRetagStream()));
await gather(response.body!.pipeThrough(new flac.FlacDecoderStream()));
await gather(reader.read());
await gather(
  joinRanges(await planRanges(encoded), { results: [], hashes: [], read: () => null }).read(),
);
await flac.encodeTo(await response.arrayBuffer(), sink);
URL.createObjectURL(new Blob([sink.bytes(), ...parts]));

const handle = await (await navigator.storage.getDirectory()).getFileHandle("a.flac");
await flac.encodeTo(await handle.getFile(), await handle.createWritable());

await gather((await openCram(await handle.getFile())).read("a.wav"));

const microphone = await navigator.mediaDevices.getUserMedia({ audio: true });
URL.createObjectURL((await new FlacRecorder(microphone, { level: 8 }).stop()).file);
(await new FlacRecorder(microphone, { sink: await handle.createWritable() }).result).finalized;
new FlacRecorder(microphone, { sink: { write: (bytes) => void bytes.length, patch() {} } });

export const wide: TransformStream<Uint8Array, Uint8Array>[] = [
  new flac.FlacEncoderStream(),
  new flac.FlacDecoderStream(),
  new flac.FlacRetagStream(),
];

// @ts-expect-error: the types are not `any`.
flac.encode(encoded, { level: "8" });
