export type { CronJobArgs, JobArgs, JobResources, JobVolume, RunArgs, SecretKey } from "./options";
export { CronJob } from "./cron-job";
export { Job } from "./job";
