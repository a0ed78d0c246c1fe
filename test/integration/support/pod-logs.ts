import { createHash } from "node:crypto";
import { appendFileSync, mkdirSync } from "node:fs";
import { dirname, join } from "node:path";

export interface Container {
  namespace: string;
  pod: string;
  container: string;
}

export function podUid({ namespace, pod }: Container) {
  return createHash("md5")
    .update(`${namespace}/${pod}`)
    .digest("hex")
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

let tick = 0;

/** A line as containerd writes it. "P" marks a part of a line that goes on in the next. */
export function criLine(text: string | Buffer, tag: "F" | "P" = "F", stream = "stdout") {
  const time = new Date().toISOString().replace("Z", `${String(tick++ % 1e6).padStart(6, "0")}Z`);
  return Buffer.concat([Buffer.from(`${time} ${stream} ${tag} `), Buffer.from(text), Buffer.from("\n")]);
}

/** A container's log file under an agent's `root`, where the kubelet would put it. */
export function podLog(root: string, of: Container) {
  const path = join(root, `var/log/pods/${of.namespace}_${of.pod}_${podUid(of)}/${of.container}/0.log`);
  mkdirSync(dirname(path), { recursive: true });
  return {
    path,
    write: (lines: (string | Buffer)[]) => appendFileSync(path, Buffer.concat(lines.map((line) => criLine(line)))),
  };
}
