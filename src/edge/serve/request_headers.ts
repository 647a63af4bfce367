/**
 * Conditions and ranges, as in sections 13 and 14 of RFC 9110. No Last-Modified is sent, since a
 * date cannot follow the output's version. So conditions on dates do not apply.
 */
import type { Span } from "../../convert/converted_range.ts";
import { Refusal } from "../refusal.ts";

/** A list may have empty members, which do not count. */
const ONE_RANGE = /^bytes=[\s,]*(?:(\d+)-(\d*)|-(\d+))[\s,]*$/i;

/** Throws if If-Match fails, and gives false if the client has the content already. */
export function checkPreconditions(headers: Headers, etag: string): boolean {
  const required = tagsIn(headers.get("if-match"));
  if (required && !required.some((tag) => tag === "*" || tag === etag)) {
    throw new Refusal(412, "The audio does not have the ETag that If-Match names");
  }
  const held = tagsIn(headers.get("if-none-match")) ?? [];
  return !held.some((tag) => tag === "*" || tag.replace(/^W\//, "") === etag);
}

function tagsIn(list: string | null): string[] | undefined {
  if (list === null) return undefined;
  return list === "*" ? [list] : list.match(/(W\/)?"[^"]*"/g) ?? [];
}

/**
 * The bytes that a GET asks for, which cannot be given if they start at `size` or later. Gives
 * nothing for the whole: where the range is invalid, is one of several, or is of other content.
 */
export function rangeAskedFor(
  headers: Headers,
  { etag, size }: { etag: string; size: number },
): Span | undefined {
  const range = ONE_RANGE.exec(headers.get("range") ?? "");
  if (!range || (headers.get("if-range") ?? etag) !== etag) return undefined;
  // A number too large to be exact is past the end all the same.
  const [, first, last, suffix] = range;
  if (suffix) return { start: Math.max(0, size - Number(suffix)), end: size };
  const start = Number(first), final = last ? Number(last) : Infinity;
  return final < start ? undefined : { start, end: Math.min(final + 1, size) };
}
