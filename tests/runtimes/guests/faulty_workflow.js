/** The Workflow example, with the accidents that the name of a job's output asks for. */
import { EncodeJob as Example } from "./examples/workflow/worker.js";
import { route } from "./examples/workflow/routes.ts";

/** For each output: the attempts at each step, the calls to R2, the runs that have ended, and more. */
const records = {};

function watched(target, record) {
  return new Proxy(target, {
    get: (_, name) => (...args) => {
      record.calls.push(name === "put" ? `put ${args[0].split("/").at(-1)}` : name);
      if (name === "uploadPart" && record.refusals-- > 0) return Promise.reject(new Error("Busy"));
      const result = target[name](...args);
      return name === "resumeMultipartUpload" ? watched(result, record) : result;
    },
  });
}

export class EncodeJob extends Example {
  run(event, step) {
    const { from, to } = event.payload, [accident, victim] = to.split(":");
    const record = records[to] ??= { attempts: {}, calls: [], runs: 0, largest: 0, refusals: 0 };
    const bucket = this.bucket ??= this.env.BUCKET;
    const stored = `flacstream-jobs/${event.instanceId}/2`;
    const bytesOf = async (key) => new Uint8Array(await (await bucket.get(key)).arrayBuffer());
    const accidents = {
      change: async () => bucket.put(from, (await bytesOf(from)).fill(1, -1)),
      delete: () => bucket.delete(from),
      damage: async () => bucket.put(stored, (await bytesOf(stored)).fill(1, 99, 109)),
      cut: async () => bucket.put(stored, (await bytesOf(stored)).subarray(0, 99)),
      lose: () => bucket.delete(stored),
      occupy: () => bucket.put(to, "Someone else's"),
      refuse: () => record.refusals = 1,
      stall: () => new Promise((resolve) => setTimeout(resolve, 600_000)),
      pause: async () => (await this.env.JOBS.get(event.instanceId)).pause(),
    };

    const attempt = (name, work) => async () => {
      const count = record.attempts[name] = (record.attempts[name] ?? 0) + 1;
      const isDue = count === 1 && new RegExp(`^(${victim})$`).test(name);
      if (isDue && accident === "before" || accident === "always" && name === victim) {
        throw new Error(`No ${name} today`);
      }
      if (isDue) await accidents[accident]?.();
      const result = await work();
      if (isDue && accident === "after+change") await accidents.change();
      if (isDue && accident === "after+delete") await accidents.delete();
      if (isDue && accident.startsWith("after")) throw new Error("The result was lost");
      record.largest = Math.max(record.largest, JSON.stringify(result ?? null).length);
      return result;
    };
    const hurried = (config) => ({ ...config, retries: { ...config.retries, delay: 1 } });
    return Example.prototype.run.call({ env: { BUCKET: watched(bucket, record) } }, event, {
      do: (name, config, work) => step.do(name, hurried(config), attempt(name, work)),
    }).finally(() => record.runs++);
  }
}

export default {
  async fetch(request, env) {
    const [, what, name] = new URL(request.url).pathname.split("/").map(decodeURIComponent);
    if (what === "record") return Response.json(records[name] ?? null);
    if (what === "resume" || what === "restart") {
      return Response.json(await (await env.JOBS.get(name))[what]() ?? null);
    }
    return route(request, env);
  },
};
