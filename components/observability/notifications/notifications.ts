import type * as pulumi from "@pulumi/pulumi";
import { Component } from "../../support/component";
import { makeSecret } from "../common/secret";
import type { NotificationsSite } from "./options";
import { SECRET_NAME, secretData } from "./secrets";

/** The receivers' secrets, which Alertmanager mounts and so cannot start without. */
export class Notifications extends Component {
  constructor(name: string, { site }: { site: NotificationsSite }, opts?: pulumi.ComponentResourceOptions) {
    super("observability:Notifications", name, opts);
    makeSecret(name, { name: SECRET_NAME, data: secretData(site.notifications) }, this.child());
    this.registerOutputs();
  }
}
