import { FlacInspectorStream } from "@flacstream/flacstream";

/** A seekable sink that gathers a FLAC file, and tells `onFrame` how each frame was coded. */
export function inspectingSink(onFrame) {
  let parts = [];
  const inspector = new FlacInspectorStream();
  const writer = inspector.writable.getWriter();
  // The inspector sees the header before it is corrected. If it objects, only the chart ends early.
  const ignore = () => {};
  const inspected = inspector.readable.pipeTo(new WritableStream({ write: onFrame })).catch(ignore);

  return {
    file: (name) => new File(parts, name, { type: "audio/flac" }),
    write(bytes) {
      parts.push(bytes);
      return writer.write(bytes).catch(ignore);
    },
    patch(bytes, position) {
      const file = new Blob(parts);
      parts = [file.slice(0, position), bytes, file.slice(position + bytes.length)];
    },
    close: () => writer.close().then(() => inspected, ignore),
    abort: (reason) => writer.abort(reason),
  };
}
