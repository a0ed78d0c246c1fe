import type * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import type { Duration } from "../../support/duration";

/** One key of a Secret in the workload's namespace. */
export interface SecretKey {
  secret: pulumi.Input<string>;
  key: string;
}

/** Kubernetes quantities. */
export interface JobResources {
  cpu?: string;
  memory?: string;
}

/** The source of a volume, as a pod states it, and how it is mounted. */
export type JobVolume = Omit<k8s.types.input.core.v1.Volume, "name"> & { readOnly?: boolean; subPath?: string };

/** What a Job and each run of a CronJob share. */
export interface RunArgs {
  /**
   * The container's image.
   * @example "public.ecr.aws/docker/library/busybox:1.37"
   */
  image: pulumi.Input<string>;
  /**
   * The program and its arguments, in place of the image's entrypoint. No shell runs unless you name one.
   * Kubernetes replaces `$(NAME)` where NAME is a variable of the pod, turns `$$` into `$`, and leaves the rest alone.
   * @example ["sh", "-c", "echo $(date) $(OTEL_SERVICE_NAME)"]
   */
  command: pulumi.Input<string>[];
  /**
   * The object's name: lower-case letters, digits and `-`; at most 63 for a Job and 52 for a CronJob.
   * @default the component's name
   * @example "nightly-report"
   */
  name?: string;
  /**
   * It must exist.
   * @default "default"
   * @example "shop"
   */
  namespace?: pulumi.Input<string>;
  /**
   * Labels of the object and its pods, such as those that a Fargate profile selects.
   * @default { "app.kubernetes.io/name": name }
   * @example { compute: "fargate" }
   */
  labels?: Record<string, pulumi.Input<string>>;
  /**
   * Variables. A value can refer, as `$(NAME)`, to the defaults, to Secrets and to those written before it.
   * @default the OTLP variables, PUSHGATEWAY_URL and HOME, each of which you can replace
   * @example { MODE: "full" }
   */
  env?: Record<string, pulumi.Input<string>>;
  /**
   * Whether the stack has a Pushgateway. If not, PUSHGATEWAY_URL is left out.
   * @default true
   */
  pushgateway?: boolean;
  /**
   * Variables that each hold one key of a Secret.
   * @default {}
   * @example { PGPASSWORD: { secret: "database", key: "password" } }
   */
  secretEnv?: Record<string, SecretKey>;
  /**
   * Secrets whose every key becomes a variable.
   * @default []
   * @example ["database"]
   */
  envFromSecrets?: pulumi.Input<string>[];
  /**
   * Secrets by the folder in which their keys appear as read-only files.
   * @default {}
   * @example { "/etc/tls": "client-certificate" }
   */
  secretFiles?: Record<string, pulumi.Input<string>>;
  /**
   * Volumes by mount path.
   * @default { "/tmp": { emptyDir: {} } }, which stays unless you mount something else there
   * @example { "/app": { configMap: { name: "scripts" } } }
   */
  volumes?: Record<string, JobVolume>;
  /**
   * An existing service account.
   * @default the namespace's own, with no token mounted
   * @example "reports"
   */
  serviceAccount?: pulumi.Input<string>;
  /**
   * The requests. Fargate sizes a pod by them, and the default fills its smallest size.
   * @default { cpu: "250m", memory: "256Mi" }
   * @example { memory: "1Gi" }
   */
  resources?: JobResources;
  /**
   * Limits above the requests, for EC2 only.
   * @default the requests
   * @example { cpu: "2" }
   */
  limits?: JobResources;
  /**
   * The id of the user and group. With 0 it is root, still without capabilities.
   * @default 65534, which most images know as `nobody`
   * @example 1000
   */
  user?: number;
  /**
   * Whether only volumes can be written to.
   * @default true
   * @example false
   */
  readOnlyRootFilesystem?: boolean;
  /**
   * A retry is always a new pod, so the failed one keeps its logs and the next can run on another node.
   * @default "Never"
   * @example "Never"
   */
  restartPolicy?: "Never";
  /**
   * Retries before the Job fails.
   * @default 2
   * @example 0
   */
  backoffLimit?: number;
  /**
   * The time that a Job has in all, with its retries and the wait for a node.
   * @default "30m"
   * @example "4h"
   */
  deadline?: Duration;
  /**
   * How long a finished Job and its pods stay. Fargate bills them until then. At least 2m, so that a failure is scraped.
   * @default "5m"
   * @example "1d"
   */
  ttlAfterFinished?: Duration;
  /**
   * How many pods must succeed.
   * @default 1
   * @example 10
   */
  completions?: number;
  /**
   * How many pods run at once.
   * @default 1
   * @example 3
   */
  parallelism?: number;
}

export interface JobArgs extends RunArgs {
  /**
   * Whether `pulumi up` waits for the Job, and fails if it does.
   * @default true
   * @example false
   */
  wait?: boolean;
}

export interface CronJobArgs extends RunArgs {
  /**
   * Minute, hour, day of month, month and day of week, or a macro such as `@daily`.
   * @example "30 2 * * mon-fri"
   */
  schedule: string;
  /**
   * The IANA time zone of the schedule.
   * @default "Etc/UTC"
   * @example "Europe/Berlin"
   */
  timeZone?: string;
  /**
   * What happens when a run is due while the last one goes on.
   * @default "Forbid"
   * @example "Replace"
   */
  concurrencyPolicy?: "Forbid" | "Replace" | "Allow";
  /**
   * How late a run may start before it is skipped. At least 10s.
   * @default "10m"
   * @example "1h"
   */
  startingDeadline?: Duration;
  /**
   * The most finished Jobs to keep within `ttlAfterFinished`. A failed one must stay to be alerted on.
   * @default { successful: 1, failed: 3 }
   * @example { successful: 0 }
   */
  history?: { successful?: number; failed?: number };
  /**
   * Stops new runs, and the alert for missed ones.
   * @default false
   * @example true
   */
  suspend?: boolean;
}
