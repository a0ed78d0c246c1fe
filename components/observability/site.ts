import type * as pulumi from "@pulumi/pulumi";
import type { HelmArgs } from "../release";
import type { Size } from "../sizes";

/** Where the stack runs, as each of its parts sees it. */
export interface Site extends HelmArgs {
  size: Size;
  /** The `env` label of logs, and of the metrics and alerts that leave Prometheus. */
  environment: string;
  /** The class of every volume claim. */
  storageClass: pulumi.Input<string>;
}
