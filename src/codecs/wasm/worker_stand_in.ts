/**
 * The MP3 and Vorbis packages each define a subclass of `Worker`, which we never use, and so fail to
 * load where there is none, as on workerd. Import this before them, and then withdraw it.
 */
const host = globalThis as {
  Worker?: unknown;
  navigator?: { userAgent?: string };
  process?: { versions?: { node?: string } };
};

class StandIn {}

// On Node they bring a Worker of their own. workerd may pose as Node.
const isNode = host.process?.versions?.node && host.navigator?.userAgent !== "Cloudflare-Workers";
if (!isNode) host.Worker ??= StandIn;

export function withdrawStandIn(): void {
  if (host.Worker === StandIn) delete host.Worker;
}
