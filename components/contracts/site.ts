import type * as pulumi from "@pulumi/pulumi";
import type { Duration } from "../../lib/duration";
import type { HelmOptions } from "../helm/options";
import type { StoreAddresses } from "./addresses";
import type { AlertTuning } from "./alert-options";
import type { Parts, Signal } from "./signals";
import type { Size } from "./sizes";
import type { WithTenants } from "./tenants";

/** The facts that every part of a stack may rely on. A part's functions take this and the part's own options. */
export interface Site extends HelmOptions, Parts {
  size: Size;
  /** The `env` label of logs, and of the metrics and alerts that leave Prometheus. */
  environment: string;
  /** The class of every volume claim. */
  storageClass: pulumi.Input<string>;
  eks: boolean;
  /** Whether any pod can run on Fargate. */
  fargate: boolean;
  /** Whether the cluster has node groups that stores must stay off. */
  extraNodeGroups: boolean;
  /** Whether Thanos keeps metrics beyond Prometheus's own retention. */
  longTermMetrics: boolean;
  /** For what a controller makes in AWS. */
  tags?: Record<string, string>;
  retention: Record<Signal, Duration>;
  logs: WithTenants["logs"] & { enabled?: boolean };
  alerts: AlertTuning;
  addresses: StoreAddresses;
}
