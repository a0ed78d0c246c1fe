import * as k8s from "@pulumi/kubernetes";
import * as pulumi from "@pulumi/pulumi";
import { Component } from "../../support/component";
import { MONITORING_NAMESPACE } from "../../support/kubernetes";
import { keysAnnotation } from "../../support/secret-keys";
import { formatPath } from "../../support/values";
import type { Site } from "../site";
import { notificationProblems } from "./problems";
import { SECRET_NAME, secretData } from "./secrets";

/** The receivers' secrets, which Alertmanager mounts and so cannot start without. */
export class Notifications extends Component {
  constructor(name: string, { site }: { site: Site }, opts?: pulumi.ComponentResourceOptions) {
    super("observability:Notifications", name, opts);
    const problems = [...notificationProblems(site.notifications)].map(
      ([path, message]) => `${name}: ${formatPath(["notifications", ...path])} ${message}`,
    );
    if (problems.length > 0) throw new Error(problems.join("\n"));

    const data = secretData(site.notifications);
    if (Object.keys(data).length > 0) {
      new k8s.core.v1.Secret(
        name,
        {
          metadata: { name: SECRET_NAME, namespace: MONITORING_NAMESPACE, annotations: keysAnnotation(data) },
          stringData: pulumi.secret(data),
        },
        this.child(),
      );
    }
    this.registerOutputs();
  }
}
