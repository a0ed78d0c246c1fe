import type * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import { GATEWAY } from "../../observability/collectors/addresses";
import { PUSHGATEWAY } from "../../observability/metrics/addresses";
import { type Duration, toSeconds } from "../../support/duration";
import { httpUrl, RESTRICTED_CONTAINER } from "../../support/kubernetes";
import type { JobResources, JobVolume, RunArgs } from "./args";

const NOBODY = 65534;

export const wholeSeconds = (duration: Duration): number => Math.ceil(toSeconds(duration));

export const deadlineSeconds = ({ deadline = "30m" }: RunArgs): number => wholeSeconds(deadline);

export function requestsOf({ resources }: RunArgs): Required<JobResources> {
  return { cpu: resources?.cpu ?? "250m", memory: resources?.memory ?? "256Mi" };
}

const labelsOf = (name: string, { labels }: RunArgs): Record<string, pulumi.Input<string>> => ({
  "app.kubernetes.io/name": name,
  ...labels,
});

export function metadataOf(name: string, args: RunArgs): k8s.types.input.meta.v1.ObjectMeta {
  return { name, namespace: args.namespace ?? "default", labels: labelsOf(name, args) };
}

/** `$(NAME)` sees only earlier variables, so the user's plain values come last. */
function variables(
  name: string,
  { env = {}, secretEnv = {}, pushgateway = true }: RunArgs,
): k8s.types.input.core.v1.EnvVar[] {
  const defaults = {
    OTEL_EXPORTER_OTLP_ENDPOINT: httpUrl(GATEWAY.otlpHttp),
    OTEL_EXPORTER_OTLP_PROTOCOL: "http/protobuf",
    OTEL_SERVICE_NAME: name,
    ...(pushgateway && { PUSHGATEWAY_URL: httpUrl(PUSHGATEWAY) }),
    // Many tools keep a cache there, and the image's own is read-only.
    HOME: "/tmp",
  };
  return [
    ...Object.entries(defaults)
      .filter(([key]) => !(key in env || key in secretEnv))
      .map(([key, value]) => ({ name: key, value })),
    ...Object.entries(secretEnv).map(([variable, { secret, key }]) => ({
      name: variable,
      valueFrom: { secretKeyRef: { name: secret, key } },
    })),
    ...Object.entries(env).map(([key, value]) => ({ name: key, value })),
  ];
}

export const mountPath = (path: string): string => path.replace(/(?<=.)\/+$/, "");

/** Sorted, so that reordering the arguments does not run a Job again. */
function mounts({ volumes = {}, secretFiles = {} }: RunArgs): [string, JobVolume][] {
  const byPath = new Map<string, JobVolume>([["/tmp", { emptyDir: {} }]]);
  for (const [path, volume] of Object.entries(volumes)) byPath.set(mountPath(path), volume);
  for (const [path, secretName] of Object.entries(secretFiles))
    byPath.set(mountPath(path), { secret: { secretName, defaultMode: 0o440 }, readOnly: true });
  return [...byPath].sort(([a], [b]) => (a < b ? -1 : 1));
}

function podSpec(name: string, args: RunArgs): k8s.types.input.core.v1.PodSpec {
  const { user = NOBODY, readOnlyRootFilesystem = true, serviceAccount, limits } = args;
  const requests = requestsOf(args);
  const volumes = mounts(args).map(([path, { readOnly, subPath, ...source }], index) => ({
    volume: { ...source, name: `volume-${index}` },
    mount: { name: `volume-${index}`, mountPath: path, readOnly, subPath },
  }));
  return {
    restartPolicy: "Never",
    serviceAccountName: serviceAccount,
    automountServiceAccountToken: serviceAccount !== undefined,
    // A numeric user lets an image that names none, or names one in words, pass runAsNonRoot.
    securityContext: {
      runAsNonRoot: user !== 0,
      runAsUser: user,
      runAsGroup: user,
      fsGroup: user,
      fsGroupChangePolicy: "OnRootMismatch",
    },
    containers: [
      {
        name: "main",
        image: args.image,
        command: args.command,
        env: variables(name, args),
        envFrom: args.envFromSecrets?.map((secret) => ({ secretRef: { name: secret } })),
        resources: {
          requests,
          limits: { cpu: limits?.cpu ?? requests.cpu, memory: limits?.memory ?? requests.memory },
        },
        securityContext: { ...RESTRICTED_CONTAINER, readOnlyRootFilesystem },
        terminationMessagePolicy: "FallbackToLogsOnError",
        volumeMounts: volumes.map(({ mount }) => mount),
      },
    ],
    volumes: volumes.map(({ volume }) => volume),
  };
}

export function jobSpec(name: string, args: RunArgs): k8s.types.input.batch.v1.JobSpec {
  const { backoffLimit = 2, ttlAfterFinished = "5m", completions = 1, parallelism = 1 } = args;
  return {
    backoffLimit,
    activeDeadlineSeconds: deadlineSeconds(args),
    ttlSecondsAfterFinished: wholeSeconds(ttlAfterFinished),
    completions,
    parallelism,
    template: { metadata: { labels: labelsOf(name, args) }, spec: podSpec(name, args) },
  };
}
