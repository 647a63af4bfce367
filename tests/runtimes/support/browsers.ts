/**
 * Chromium, Firefox and WebKitGTK, from Debian's packages. They share no protocol for driving them,
 * so the page drives itself: guests/obedient.js asks the test's server for the next thing to do.
 */
import { existsSync, readdirSync } from "node:fs";
import { extname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { tempDir } from "../../support/tools.ts";
import { openUrl } from "./chromium.ts";
import type { Project } from "./project.ts";

export const BROWSERS = ["Chromium", "Firefox", "WebKit"] as const;

type Name = typeof BROWSERS[number];

const PATIENCE_MS = 180_000;

const IMPORTS = {
  "@flacstream/flacstream": "/dist/mod.js",
  "@flacstream/flacstream/recorder": "/dist/src/recorder/mod.js",
};
const NONCE = "tests";
const PAGE = `<!DOCTYPE html><meta charset="utf-8">
  <script type="importmap" nonce="${NONCE}">${JSON.stringify({ imports: IMPORTS })}</script>
  <script type="module" src="/obedient.js"></script>`;

/** Opens an empty page that can import the package and the guest scripts. */
export async function openBrowser(name: Name, project: Project) {
  await using stack = new AsyncDisposableStack();
  let policy: string | undefined, code = "", jobs = 0;
  let ordered = Promise.withResolvers<number>(), answered = Promise.withResolvers<unknown>();

  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const path = new URL(request.url).pathname;
    const send = (body: BodyInit, type: string, more = {}) =>
      new Response(body, { headers: { "content-type": type, ...more } });
    if (path === "/") {
      return send(PAGE, "text/html", policy && { "content-security-policy": policy });
    }
    if (path.startsWith("/job/")) return send(code, "text/javascript");
    if (path === "/next") {
      const { value, error } = await request.json();
      ordered = Promise.withResolvers();
      if (error) answered.reject(new Error(`In ${name}: ${error}`));
      else answered.resolve(value);
      return Response.json(await ordered.promise);
    }
    const file = path.startsWith("/dist/") ? project.installed(path) : project.file(path);
    if (extname(path) !== ".js" || !existsSync(file)) return new Response(null, { status: 404 });
    return send(Deno.readFileSync(file), "text/javascript");
  });
  stack.defer(() => (ordered.resolve(0), server.shutdown()));

  const answer = async () => {
    const timer = setTimeout(() => answered.reject(new Error(`${name} is silent`)), PATIENCE_MS);
    return await answered.promise.finally(() => clearTimeout(timer));
  };
  /** Gives the value of an expression, by way of JSON. An error that nobody caught fails it. */
  // deno-lint-ignore no-explicit-any
  const evaluate = (expression: string): Promise<any> => {
    code = `export const run = () => ${expression.trim()};`;
    answered = Promise.withResolvers();
    ordered.resolve(++jobs);
    return answer();
  };

  stack.use(await launch(name, `http://127.0.0.1:${server.addr.port}/`));
  await answer();
  const opened = stack.move();
  return {
    evaluate,
    /** Calls an export of a guest script. */
    call: (script: string, name: string, ...args: unknown[]) =>
      evaluate(`import("/${script}").then((guest) => guest.${name}(...${JSON.stringify(args)}))`),
    /** Loads the page again, under a Content-Security-Policy if one is given. */
    reload(newPolicy?: string) {
      policy = newPolicy?.replace(/default-src|script-src/g, `$& 'nonce-${NONCE}'`);
      return evaluate("new Promise(() => location.reload())");
    },
    [Symbol.asyncDispose]: () => opened.disposeAsync(),
  };
}

export type Browser = Awaited<ReturnType<typeof openBrowser>>;

async function launch(name: Name, url: string): Promise<AsyncDisposable> {
  if (name === "Chromium") return await openUrl(url);
  await using stack = new AsyncDisposableStack();
  const home = stack.use(tempDir()), socket = home.file("sound");
  const folders = ["HOME", "TMPDIR", "XDG_RUNTIME_DIR"].map((name) => [name, home.path]);
  const env = { ...Object.fromEntries(folders), PULSE_SERVER: `unix:${socket}` };

  // Their audio runs only if it has somewhere to go.
  const modules = ["module-null-sink", `module-native-protocol-unix socket=${socket}`];
  const loads = modules.map((module) => `--load=${module}`);
  stack.use(spawn(["pulseaudio", "-n", "--exit-idle-time=-1", ...loads], env));
  for (const start = Date.now(); !existsSync(socket); await sleep(50)) {
    if (Date.now() - start > PATIENCE_MS) throw new Error("pulseaudio does not start");
  }
  const command = name === "Firefox" ? firefox(home.path, url) : webKit(url);
  stack.use(spawn(command, env));
  return stack.move();
}

function firefox(profile: string, url: string) {
  const preferences = {
    "media.autoplay.default": 0,
    "media.navigator.permission.disabled": true,
    "media.navigator.streams.fake": true,
    // All that it would send home goes to the test's server, which has no such pages.
    "network.dns.disabled": true,
    "network.proxy.type": 1,
    "network.proxy.http": "127.0.0.1",
    "network.proxy.http_port": Number(new URL(url).port),
    "network.proxy.ssl": "127.0.0.1",
    "network.proxy.ssl_port": Number(new URL(url).port),
    "browser.aboutwelcome.enabled": false,
    "datareporting.policy.dataSubmissionEnabled": false,
    "termsofuse.bypassNotification": true,
    "dom.max_script_run_time": 0,
  };
  const lines = Object.entries(preferences).map((pair) =>
    `user_pref(${JSON.stringify(pair).slice(1, -1)});`
  );
  Deno.writeTextFileSync(`${profile}/user.js`, lines.join("\n"));
  return ["firefox-esr", "--headless", "--no-remote", "--profile", profile, url];
}

function webKit(url: string) {
  const program = readdirSync("/usr/lib").map((arch) =>
    `/usr/lib/${arch}/webkit2gtk-4.1/MiniBrowser`
  )
    .find(existsSync);
  if (!program) throw new Error("Cannot find MiniBrowser: install webkit2gtk-driver");
  // Safari has these on. Even with them, WebKitGTK refuses to make a sync access handle.
  const storage = "--features=+StorageAPI,+FileSystem,+AccessHandle,+FileSystemWritableStream";
  return ["xvfb-run", "--auto-servernum", program, "--autoplay-policy=allow", storage, url];
}

/** Starts a program in a process group of its own, so that all its children end with it. */
function spawn(args: string[], env: Record<string, string>) {
  const child = new Deno.Command("setsid", { args, env, stdout: "null", stderr: "null" }).spawn();
  const signal = (name: Deno.Signal) => {
    try {
      return Deno.kill(-child.pid, name), true;
    } catch {
      return false; // None is left.
    }
  };
  return {
    async [Symbol.asyncDispose]() {
      signal("SIGTERM");
      await child.status;
      for (let tries = 0; tries < 20 && signal("SIGTERM"); tries++) await sleep(50);
      signal("SIGKILL");
    },
  };
}
