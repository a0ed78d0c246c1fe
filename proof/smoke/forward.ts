import { createInterface } from "node:readline";
import type { Address } from "../../components/contracts/kubernetes";
import type { Children } from "./children";
import { ANSWER_SECONDS, type Cluster } from "./cluster";

const LOOPBACK = "127.0.0.1";
const REOPENINGS = 3;

/** `SERVICE.NAMESPACE.svc` is a Service, and `POD.SERVICE.NAMESPACE.svc` one pod. */
function resourceOf({ host }: Address): { namespace: string; resource: string } {
  const labels = host.split(".");
  return { namespace: labels.at(-2) ?? "", resource: `${labels.length > 3 ? "pod" : "service"}/${labels[0]}` };
}

/** One `kubectl port-forward`, opened on first use. */
export class Forward {
  private port?: Promise<number>;
  private reopened = 0;

  constructor(
    private readonly address: Address,
    private readonly cluster: Cluster,
    private readonly children: Children,
    private readonly warn: (warning: string) => void,
  ) {}

  async url(): Promise<string> {
    return `http://${LOOPBACK}:${await (this.port ?? this.begin())}`;
  }

  /** A failure is not kept, since the pod may be running by the next try. */
  private begin(localPort?: number): Promise<number> {
    this.port = this.open(localPort);
    this.port.catch(() => (this.port = undefined));
    return this.port;
  }

  /** With no local port, kubectl takes a free one and prints it. */
  private open(localPort?: number): Promise<number> {
    const { namespace, resource } = resourceOf(this.address);
    const ports = `${localPort ?? ""}:${this.address.port}`;
    const args = ["--namespace", namespace, "port-forward", "--address", LOOPBACK, resource, ports];
    return new Promise((resolve, reject) => {
      const child = this.children.start("kubectl", [...this.cluster.flags, ...args]);
      const timer = setTimeout(() => child.kill(`it did not open in ${ANSWER_SECONDS}s`), ANSWER_SECONDS * 1000);
      let opened: number | undefined;
      createInterface(child.process.stdout).on("line", (line) => {
        const port = /^Forwarding from 127\.0\.0\.1:(\d+) /.exec(line)?.[1];
        if (!port) return;
        clearTimeout(timer);
        resolve((opened = Number(port)));
      });
      void child.ended.then(({ reason }) => {
        clearTimeout(timer);
        if (opened === undefined) return reject(new Error(`kubectl port-forward ${resource} failed: ${reason}`));
        if (this.children.closed) return;
        // kubectl exits when its pod restarts or resets one connection. A probe may hold the URL, so the port is kept.
        this.warn(`The port-forward to ${resource} closed during the run: ${reason}.`);
        if (this.reopened++ < REOPENINGS) void this.begin(opened);
        else this.port = undefined;
      });
    });
  }
}
