/**
 * A Cloudflare Worker. Anyone may POST a recording, as it is or in a form, to convert it. The holder
 * of a token may PUT one, to store it in R2 as a finalized FLAC under the request's path. Its
 * loudness, peaks and waveform are measured in the same pass, and stored beside it as PATH.json.
 * Anyone may GET the FLAC in the bucket: as it is, as a clip, or as a WAV that seeks.
 *
 *     curl -F toSampleRate=16000 -F toChannels=1 -F file=@memo.m4a "$WORKER_URL" -o memo.flac
 *     curl -T in.wav -H "Authorization: Bearer $TOKEN" "$WORKER_URL/take-1.flac"
 *     curl "$WORKER_URL/take-1.flac?t=10,40&output=wav" -o clip.wav
 */
import {
  AudioMeter,
  createFlacHandler,
  encodeTo,
  FlacError,
  MultipartSink,
  type MultipartUpload,
  type R2Reader,
  r2Source,
  serveAudio,
} from "@flacstream/flacstream";
import { aac } from "@flacstream/flacstream/codecs/aac";
import { alac } from "@flacstream/flacstream/codecs/alac";
import { mp3 } from "@flacstream/flacstream/codecs/mp3";
import { opus } from "@flacstream/flacstream/codecs/opus";
import { vorbis } from "@flacstream/flacstream/codecs/vorbis";
import { mediaReader } from "@flacstream/flacstream/mediabunny";

interface Env {
  /** As much of `R2Bucket` as is used here. */
  BUCKET: R2Reader & {
    createMultipartUpload(key: string, options: object): Promise<MultipartUpload<object>>;
    put(key: string, value: string, options: object): Promise<unknown>;
  };
  TOKEN?: string;
}

// docs/media.md names the package that each codec needs, and its licence. AAC's is the GPL.
const media = mediaReader({ codecs: [opus, mp3, vorbis, aac, alac] });
const convert = createFlacHandler({ media });

async function store(request: Request, { BUCKET, TOKEN }: Env): Promise<Response> {
  if (!TOKEN || request.headers.get("authorization") !== `Bearer ${TOKEN}`) {
    return Response.json({ message: "Storing needs the token" }, { status: 403 });
  }
  const key = new URL(request.url).pathname.slice(1);
  if (!key || !request.body) {
    return Response.json({ message: "Storing needs a path and a body" }, { status: 400 });
  }
  const httpMetadata = { contentType: "audio/flac" };
  const sink = new MultipartSink(() => BUCKET.createMultipartUpload(key, { httpMetadata }));
  const meter = new AudioMeter({ waveform: { points: 1000 } });
  try {
    const { outputBytes, streamInfo } = await encodeTo(request.body, sink, { media, meter });
    await BUCKET.put(`${key}.json`, JSON.stringify(meter.result), {
      httpMetadata: { contentType: "application/json" },
    });
    return Response.json({ key, size: outputBytes, md5: streamInfo.md5 }, { status: 201 });
  } catch (error) {
    if (!(error instanceof FlacError) || error.code === "kernel_unavailable") throw error;
    return Response.json({ code: error.code, message: error.message }, { status: 400 });
  }
}

async function serve(request: Request, { BUCKET }: Env): Promise<Response> {
  const key = new URL(request.url).pathname.slice(1);
  return serveAudio(request, key ? await r2Source(BUCKET, key) : null);
}

export default {
  fetch(request: Request, env: Env): Promise<Response> {
    if (request.method === "GET" || request.method === "HEAD") return serve(request, env);
    return request.method === "PUT" ? store(request, env) : convert(request);
  },
};
