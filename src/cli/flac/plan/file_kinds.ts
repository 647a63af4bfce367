/** What the name of a file in a library says of it. */
import { fileNames } from "../../../formats/table.ts";

/**
 * `"plain"` is uncompressed audio that the reader takes by itself. Only its content tells whether
 * `"media"` is lossy, or whether a `"video"` has a picture.
 */
export type FileKind =
  | "plain"
  | "flac"
  | "media"
  | "video"
  | "lossy"
  | "unreadable lossy"
  | "unreadable";

/** Audio that may be lossless, and has no reader here. */
const UNREADABLE: Record<string, string> = {
  ape: "Monkey's Audio",
  dff: "DSD",
  dsf: "DSD",
  mlp: "MLP",
  ofr: "OptimFROG",
  shn: "Shorten",
  tak: "TAK",
  thd: "TrueHD",
  tta: "True Audio",
  wma: "Windows Media",
  wv: "WavPack",
};

const KINDS: [FileKind, RegExp][] = [
  ["plain", fileNames(({ isCompressed }) => !isCompressed)],
  ["flac", /\.(flac|og[ag])$/i],
  ["media", /\.(m4[ab]|mka|wave)$/i],
  ["video", /\.(mp4|m4v|mov|mkv|webm)$/i],
  ["lossy", /\.(mp3|aac|opus|weba)$/i],
  ["unreadable lossy", /\.(mp2|mpc|ac3|dts|amr|spx|ra)$/i],
  ["unreadable", RegExp(`\\.(${Object.keys(UNREADABLE).join("|")})$`, "i")],
];

/** Undefined for a cover, a log or anything else that is not audio. */
export function kindOf(path: string): FileKind | undefined {
  return KINDS.find(([, names]) => names.test(path))?.[0];
}

/** The name of the format of a file that is `"unreadable"`. */
export function unreadableFormat(path: string): string {
  return UNREADABLE[path.split(".").at(-1)!.toLowerCase()];
}

export function withoutExtension(path: string): string {
  return path.replace(/\.[^./\\]*$/, "");
}
