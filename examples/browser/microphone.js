/** Opens the microphone as a stream of mono float samples, which ends at `stop()`. */
export async function openMicrophone() {
  // What helps a call would alter a recording.
  const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
  const media = await navigator.mediaDevices.getUserMedia({ audio });
  const context = new AudioContext();
  await context.audioWorklet.addModule(new URL("microphone_worklet.js", import.meta.url));
  const tap = new AudioWorkletNode(context, "tap", {
    channelCount: 1,
    channelCountMode: "explicit",
    numberOfOutputs: 0,
  });
  context.createMediaStreamSource(media).connect(tap);

  let output;
  const release = () => {
    tap.port.onmessage = null;
    for (const track of media.getTracks()) track.stop();
    context.close();
  };
  const stream = new ReadableStream({
    start: (controller) => void (output = controller),
    cancel: release,
  });
  tap.port.onmessage = ({ data }) => output.enqueue(data);

  return {
    stream,
    format: { sampleRate: context.sampleRate, channels: 1, bitsPerSample: 32, encoding: "float" },
    stop() {
      if (!tap.port.onmessage) return;
      release();
      output.close();
    },
  };
}
