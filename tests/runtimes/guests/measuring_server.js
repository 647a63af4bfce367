/** Measures what is posted to it, both by itself and on its way through an encoder. */
import { AudioMeter, encodeTo, measureAudio, MemorySink } from "@flacstream/flacstream";

const waveform = { points: 300, bits: 16 };

async function fetch(request) {
  const upload = await request.arrayBuffer(), meter = new AudioMeter({ waveform });
  try {
    const alone = await measureAudio(new Response(upload), { waveform });
    await encodeTo(upload, new MemorySink(), { meter, floatToBits: 16 });
    return Response.json({ alone, stored: meter.result });
  } catch ({ code, message }) {
    return Response.json({ code, message });
  }
}

export default { fetch };
