import type * as pulumi from "@pulumi/pulumi";
import type { Duration } from "../../lib/duration";
import type { HelmOptions } from "../helm/options";
import type { MaybeOutput } from "../support/outputs";
import type { Connections } from "./addresses";
import type { StackTuning } from "./alert-options";
import type { Compute } from "./compute";
import type { InFleet } from "./fleet";
import type { Signal, Switches } from "./signals";
import type { Size } from "./sizes";
import type { WithTenants } from "./tenants";

/** The facts about a stack that every part may rely on. */
export interface Site extends HelmOptions, Switches, InFleet {
  /** How large the stack is. */
  size: Size;
  /** The `env` label of logs, and of the metrics and alerts that leave Prometheus. */
  environment: MaybeOutput<string>;
  /** The class of every volume claim. */
  storageClass: pulumi.Input<string>;
  /** Whether the cluster is on EKS. */
  eks: boolean;
  /** Whether any pod can run on Fargate. */
  fargate: boolean;
  /** Whether the cluster has node groups that stores must stay off. */
  extraNodeGroups: boolean;
  /** What makes the cluster's nodes, if it is not a node group. */
  compute?: Compute;
  /** Whether Thanos keeps metrics beyond Prometheus's own retention. */
  longTermMetrics: boolean;
  /** The tags for whatever a part makes in AWS. */
  tags?: MaybeOutput<Record<string, string>>;
  /** How long each signal is kept. */
  retention: Record<Signal, MaybeOutput<Duration>>;
  /** Whether logs are collected, and their tenants. */
  logs: WithTenants["logs"] & { enabled?: boolean };
  /** The stack's changes to alerts, and where their runbooks open. An `Slo` takes it as it is. */
  alerts: StackTuning;
  /** How to reach the other parts. */
  connections: Connections;
  /** The signals that go to a store outside the stack: a hub's, or one that an added part names. */
  storedElsewhere: Signal[];
}
