import { bytesOf, type Part } from "./containers.ts";

export const BOUNDARY = "----boundary";
export const FORM_TYPE = `multipart/form-data; boundary=${BOUNDARY}`;

/** A part of a form, with `headers` after its name. */
export function field(name: string, content: Part, headers = "") {
  const head = `--${BOUNDARY}\r\nContent-Disposition: form-data; name="${name}"${headers}\r\n\r\n`;
  return bytesOf(head, content, "\r\n");
}

export function fileField(content: Part, filename = "in.wav") {
  return field("file", content, `; filename="${filename}"\r\nContent-Type: audio/wav`);
}

export function formOf(...parts: Part[]) {
  return bytesOf(...parts, `--${BOUNDARY}--\r\n`);
}
