import * as k8s from "@pulumi/kubernetes";
import * as pulumi from "@pulumi/pulumi";
import { MONITORING_NAMESPACE } from "../../contracts/kubernetes";
import { keysAnnotation } from "../../contracts/secret-keys";
import { Component } from "../../support/component";
import type { NotificationsSite } from "./options";
import { SECRET_NAME, secretData } from "./secrets";

/** The receivers' secrets, which Alertmanager mounts and so cannot start without. */
export class Notifications extends Component {
  constructor(name: string, { site }: { site: NotificationsSite }, opts?: pulumi.ComponentResourceOptions) {
    super("observability:Notifications", name, opts);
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
