// A stand-in for the kubelets. No container starts: a pod is ready once a real one could have started it.
import { setTimeout as sleep } from "node:timers/promises";
import { type Api, pathOf } from "./api";
import type { Containers } from "./containers";

/** An image with this in its name cannot be pulled. */
export const NO_SUCH_IMAGE = "no-such-image";

const allContainers = ({ spec }: any): any[] => [...(spec.initContainers ?? []), ...spec.containers];

/** Each ConfigMap and Secret that a pod cannot start without, and the keys that it must have. */
function* needs(pod: any): Generator<[kind: string, name: string, keys: string[]]> {
  const sources = (pod.spec.volumes ?? []).flatMap((volume: any) => volume.projected?.sources ?? [volume]);
  const variables = allContainers(pod).flatMap(({ env = [], envFrom = [] }) => [
    ...envFrom,
    ...env.flatMap(({ valueFrom }: any) => valueFrom ?? []),
  ]);
  for (const from of [...sources, ...variables]) {
    const configMap = from.configMap ?? from.configMapRef ?? from.configMapKeyRef;
    const source = configMap ?? from.secret ?? from.secretRef ?? from.secretKeyRef;
    if (!source || source.optional) continue;
    const keys = source.key ? [source.key] : (source.items ?? []).map(({ key }: any) => key);
    yield [configMap ? "configmaps" : "secrets", source.secretName ?? source.name, keys];
  }
}

async function canStart(api: Api, pod: any) {
  if (allContainers(pod).some(({ image }) => image.includes(NO_SUCH_IMAGE))) return false;
  for (const [kind, name, keys] of needs(pod)) {
    const found = await api.find(`/api/v1/namespaces/${pod.metadata.namespace}/${kind}/${name}`);
    if (!found || keys.some((key) => !(key in { ...found.data, ...found.binaryData }))) return false;
  }
  return true;
}

let addresses = 0;

function startedStatus(pod: any) {
  const ends = pod.spec.restartPolicy !== "Always";
  const now = new Date().toISOString().replace(/\.\d+/, "");
  const ip = `10.1.${++addresses >> 8}.${addresses & 255}`;
  const statusOf = ({ name, image }: any, over: boolean) => ({
    ...{ name, image, imageID: "", restartCount: 0, ready: !ends, started: !over },
    state: over ? { terminated: { exitCode: 0, startedAt: now, finishedAt: now } } : { running: { startedAt: now } },
  });
  const condition = (type: string, holds: boolean) => ({
    type,
    status: holds ? "True" : "False",
    lastTransitionTime: now,
  });
  return {
    phase: ends ? "Succeeded" : "Running",
    podIP: ip,
    podIPs: [{ ip }],
    startTime: now,
    conditions: [
      ...["PodScheduled", "Initialized"].map((type) => condition(type, true)),
      ...["ContainersReady", "Ready"].map((type) => condition(type, !ends)),
    ],
    containerStatuses: pod.spec.containers.map((container: any) => statusOf(container, ends)),
    initContainerStatuses: pod.spec.initContainers?.map((container: any) =>
      statusOf(container, ends || !container.restartPolicy),
    ),
  };
}

/** Takes one pod a step further. */
export async function runPod(api: Api, containers: Containers, pod: any) {
  const { uid, deletionTimestamp, deletionGracePeriodSeconds } = pod.metadata;
  if (!pod.spec.nodeName) return;
  if (deletionTimestamp) {
    await containers.stop(pod);
    if (deletionGracePeriodSeconds === 0) return;
    // Budgets expect an evicted pod to be seen terminating before it is gone.
    await sleep(500);
    return api.delete(pathOf("pods", pod), { gracePeriodSeconds: 0, preconditions: { uid } });
  }
  if (pod.status.phase !== "Pending" || !(await canStart(api, pod))) return;
  await containers.start(pod);
  await api.patch(`${pathOf("pods", pod)}/status`, { metadata: { uid }, status: startedStatus(pod) });
}
