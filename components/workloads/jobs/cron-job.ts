import * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import { Component } from "../../support/component";
import type { CronJobArgs } from "./args";
import { cronJobProblems, refuse } from "./problems";
import { jobSpec, metadataOf, wholeSeconds } from "./spec";

/**
 * Runs a command on a schedule. The stack's KubeJobFailed and KubeCronJobOverdue alerts watch it.
 * @example new CronJob("report", { image: "example/shop:1.4", command: ["shop", "report"], schedule: "@daily" })
 */
export class CronJob extends Component {
  readonly cronJob: k8s.batch.v1.CronJob;

  constructor(name: string, args: CronJobArgs, opts?: pulumi.ComponentResourceOptions) {
    super("workloads:CronJob", name, opts);
    const { name: jobName = name, timeZone = "Etc/UTC", concurrencyPolicy = "Forbid", history } = args;
    refuse(name, cronJobProblems(jobName, args));

    const metadata = metadataOf(jobName, args);
    const spec = {
      schedule: args.schedule.trim(),
      timeZone,
      concurrencyPolicy,
      suspend: args.suspend ?? false,
      startingDeadlineSeconds: wholeSeconds(args.startingDeadline ?? "10m"),
      successfulJobsHistoryLimit: history?.successful ?? 1,
      failedJobsHistoryLimit: history?.failed ?? 3,
      jobTemplate: { metadata: { labels: metadata.labels }, spec: jobSpec(jobName, args) },
    };
    this.cronJob = new k8s.batch.v1.CronJob(name, { metadata, spec }, this.child());
    this.registerOutputs();
  }
}
