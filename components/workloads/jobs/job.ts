import * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import { Component } from "../../support/component";
import type { JobArgs } from "./args";
import { refuse, runProblems } from "./problems";
import { deadlineSeconds, jobSpec, metadataOf } from "./spec";

/** Time for pods to stop after the deadline, so that Pulumi reports the Job's own failure and not a timeout. */
const GRACE_SECONDS = 300;

/**
 * Runs a command to completion: once, and again whenever an argument changes. A refresh forgets a Job that was
 * cleaned up, and the next `up` runs it again, so the command must be safe to repeat.
 * @example new Job("migrate", { image: "example/shop:1.4", command: ["shop", "migrate"] })
 */
export class Job extends Component {
  readonly job: k8s.batch.v1.Job;

  constructor(name: string, args: JobArgs, opts?: pulumi.ComponentResourceOptions) {
    super("workloads:Job", name, opts);
    const { name: jobName = name, wait = true } = args;
    refuse(name, runProblems(jobName, args));

    const annotations = { [wait ? "pulumi.com/replaceUnready" : "pulumi.com/skipAwait"]: "true" };
    const timeout = `${deadlineSeconds(args) + GRACE_SECONDS}s`;
    this.job = new k8s.batch.v1.Job(
      name,
      { metadata: { ...metadataOf(jobName, args), annotations }, spec: jobSpec(jobName, args) },
      // The template is immutable, and the object to patch is usually gone. Deleting first keeps two runs apart.
      this.child({
        replaceOnChanges: ["*"],
        deleteBeforeReplace: true,
        customTimeouts: { create: timeout, update: timeout },
      }),
    );
    this.registerOutputs();
  }
}
