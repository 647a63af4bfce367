/** Serves the audio of ORIGIN, which the test fills in. */
import { serveAudio } from "@flacstream/flacstream";

export default {
  fetch: (request) => serveAudio(request, `ORIGIN${new URL(request.url).pathname}`),
};
