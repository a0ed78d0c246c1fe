import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

let next = 0;

/**
 * A free loopback port. They come from below the range that the kernel hands to outgoing connections, so one stays
 * free while its server restarts, and each test worker starts at its own offset.
 */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = 10_000 + (((process.pid % 80) * 250 + next++) % 20_000);
    const server = createServer().listen(port, "127.0.0.1");
    try {
      await once(server, "listening");
    } catch {
      continue;
    }
    await new Promise((closed) => server.close(closed));
    return port;
  }
}

/** Polls until `probe` returns something truthy, and returns that. An error counts as "not yet". */
export async function until<T>(what: string, probe: () => T | Promise<T>, seconds = 90): Promise<NonNullable<T>> {
  let last: unknown;
  for (const end = Date.now() + seconds * 1000; Date.now() < end; await sleep(100)) {
    try {
      const result = await probe();
      if (result) return result;
    } catch (error) {
      last = error;
    }
  }
  throw new Error(`Gave up waiting for ${what}${last ? `: ${last}` : ""}`);
}

const running = new Set<() => Promise<unknown>>();

/** Registers something for `stopAll` to end. */
export function stopLater(stop: () => Promise<unknown>) {
  running.add(stop);
}

/** Ends every program and server that this file started. Call it from `afterAll` or `afterEach`. */
export async function stopAll() {
  const stops = [...running];
  running.clear();
  await Promise.all(stops.map((stop) => stop()));
}

/** Starts a program with no inherited environment, and waits until `readyUrl` answers. */
export async function startServer(
  executable: string,
  args: string[],
  readyUrl: string,
  env: Record<string, string> = {},
  user: { uid?: number; gid?: number } = {},
) {
  const child = spawn(executable, args, {
    env: { AWS_EC2_METADATA_DISABLED: "true", ...env },
    stdio: ["ignore", "pipe", "pipe"],
    ...user,
  });
  let output = "";
  for (const stream of [child.stdout, child.stderr])
    stream.on("data", (chunk) => (output = (output + chunk).slice(-200_000)));
  let ended = false;
  const closed = once(child, "close").then(() => (ended = true));
  const stop = (signal: NodeJS.Signals = "SIGKILL") => (child.kill(signal), closed);
  stopLater(stop);
  await until(`${executable} to start`, async () => ended || (await fetch(readyUrl)).ok);
  if (ended) throw new Error(`${executable} exited:\n${output}`);
  return { pid: child.pid!, stop, output: () => output };
}
