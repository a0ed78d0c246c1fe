// A team's own Job beside a resource whose outputs it reads, so that a first preview has unknown values in it.
import * as k8s from "@pulumi/kubernetes";
import * as pulumi from "@pulumi/pulumi";
import * as random from "@pulumi/random";

const run = new random.RandomId("run", { byteLength: 4 });

new k8s.batch.v1.Job("migrate", {
  metadata: { namespace: run.hex },
  spec: {
    backoffLimit: 0,
    activeDeadlineSeconds: 600,
    ttlSecondsAfterFinished: 0,
    template: {
      spec: {
        restartPolicy: new pulumi.Config().require("restartPolicy"),
        containers: [
          {
            name: "migrate",
            image: pulumi.interpolate`migrate:${run.hex}`,
            resources: { requests: { cpu: "10m", memory: "16Mi" } },
          },
        ],
      },
    },
  },
});
