export type { CronJobArgs, JobArgs, JobResources, JobVolume, RunArgs, SecretKey } from "./args";
export { CronJob } from "./cron-job";
export { Job } from "./job";
