// This file is loaded before every plan, so it imports none of the checks.
import { once } from "node:events";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { packageRoot } from "../../lib/package";
import type { Aside, Sent, Share } from "./aside";

/** Starts a thread that judges one stack, if there is a core for it. It keeps nothing waiting until it is given that. */
export function startAside(): Aside | undefined {
  if (availableParallelism() < 2) return undefined;
  const thread = new Worker(join(packageRoot(), "bin/check-aside.js"), { execArgv: [] });
  const answered = once(thread, "message") as Promise<[Share]>;
  // Its failure is reported where it is awaited.
  answered.catch(() => undefined);
  thread.unref();
  return async ({ plan, releases, more }) => {
    thread.ref();
    // Helm's output and the CRDs are megabytes, which no check in the share reads.
    const parsed = releases.map((release) => ({ ...release, text: "", crds: [] }));
    thread.postMessage({ plan, releases: parsed, more } satisfies Sent);
    return (await answered)[0];
  };
}
