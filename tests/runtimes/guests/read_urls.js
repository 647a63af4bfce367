/** Reads a clip and the whole of each URL, and gives their SHA-1s or the error. */
export async function readUrls({ openFlac }, { urls, clip }) {
  const hash = async (stream) =>
    new Uint8Array(await crypto.subtle.digest("SHA-1", await new Response(stream).arrayBuffer()))
      .join();
  const results = {};
  for (const url of urls) {
    try {
      // The same `fetch` as the default, but the library cannot know that.
      const own = url.endsWith("/own-fetch") ? (...request) => fetch(...request) : undefined;
      const reader = await openFlac(url, { fetch: own, retries: 0 });
      results[url] = `${await hash(reader.read(clip))} ${await hash(reader.read())}`;
    } catch (error) {
      results[url] = `${error}`;
    }
  }
  return results;
}
