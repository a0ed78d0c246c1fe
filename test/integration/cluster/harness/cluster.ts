import { execFile } from "node:child_process";
import { dirname } from "node:path";
import { tempFolder } from "../../../support/files";
import { stopLater } from "../../support/processes";
import { program } from "../../support/programs";
import { ApiError, pathOf } from "./api";
import { serveCharts } from "./chart-repository";
import { Containers } from "./containers";
import { startControlPlane } from "./control-plane";
import { serveEgress } from "./egress";
import { runPod } from "./kubelet";
import { Machines } from "./machines";
import { provideClaim, reclaimVolume } from "./volumes";

/** A real control plane with no nodes yet, and the stand-ins that act on it. `stopAll` ends it. */
export async function startCluster(options?: Parameters<typeof startControlPlane>[0]) {
  const plane = await startControlPlane(options);
  const { api } = plane;
  const [machines, containers] = [new Machines(api), new Containers(plane)];
  /** What went wrong in a stand-in. */
  const faults: string[] = [];

  /** Acts on each object when any changes, and every second. An object that has moved on meanwhile is no fault. */
  function control(path: string, act: (object: any) => Promise<unknown>) {
    const busy = new Set<string>();
    const pass = () => {
      for (const [uid, object] of objects) {
        if (busy.has(uid)) continue;
        busy.add(uid);
        act(object)
          .catch(
            (error) => (error instanceof ApiError && [404, 409, 422].includes(error.code)) || faults.push(`${error}`),
          )
          .finally(() => busy.delete(uid));
      }
    };
    const objects = api.watch(path, pass);
    const timer = setInterval(pass, 1000);
    stopLater(async () => clearInterval(timer));
    return objects;
  }

  const pods = control("/api/v1/pods", (pod) =>
    machines.scheduleOnFargate(pod).then(() => runPod(api, containers, pod)),
  );
  control("/api/v1/persistentvolumeclaims", (claim) => provideClaim(api, machines.drivers, claim));
  control("/api/v1/persistentvolumes", (volume) => reclaimVolume(api, machines.drivers, volume));
  const services = control("/api/v1/services", async (service) => {
    if (service.spec.type !== "LoadBalancer" || service.status.loadBalancer?.ingress) return;
    const status = { loadBalancer: { ingress: [{ hostname: "balancer.invalid" }] } };
    await api.patch(`${pathOf("services", service)}/status`, { status });
  });

  await serveEgress(plane.egressSocket, (address) => {
    const selector = [...services.values()].find(({ spec }) => spec.clusterIP === address)?.spec.selector;
    const isBehind = ({ metadata }: any) =>
      selector && Object.entries(selector).every(([key, value]) => metadata.labels?.[key] === value);
    return [...pods.values()].filter(isBehind).map(containers.portOf).find(Boolean);
  });

  const kubeconfig = plane.kubeconfig("admin");
  const home = tempFolder();

  /** Runs a shell command as the cluster's admin, with the pinned kubectl and Helm. */
  const attempt = (command: string, more = {}) =>
    new Promise<{ ok: boolean; stdout: string; output: string }>((resolve) => {
      const env = {
        PATH: `${dirname(program("kubectl"))}:/usr/bin:/bin`,
        HOME: home,
        TMPDIR: home,
        KUBECONFIG: kubeconfig,
        ...more,
      };
      const options = { env, cwd: home, maxBuffer: 2 ** 26 };
      execFile("bash", ["-eo", "pipefail", "-c", command], options, (error, stdout, stderr) =>
        resolve({ ok: !error, stdout: stdout.trim(), output: stdout + stderr }),
      );
    });

  async function sh(command: string, env = {}) {
    const { ok, stdout, output } = await attempt(command, env);
    if (!ok) throw new Error(`${command} failed:\n${output}`);
    return stdout;
  }

  /** The objects that `kubectl get` finds with these arguments. */
  async function get(args: string): Promise<any[]> {
    const found = JSON.parse((await sh(`kubectl get ${args} --ignore-not-found --output json`)) || '{"items":[]}');
    return found.items ?? [found];
  }

  return { ...plane, kubeconfig, home, machines, containers, faults, charts: await serveCharts(), attempt, sh, get };
}

export type Cluster = Awaited<ReturnType<typeof startCluster>>;
