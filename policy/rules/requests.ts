import { read, textAt } from "../../lib/tree";
import { containersAt, podTemplatePath } from "../model/objects";
import type { Rule } from "../model/types";

export const resourceRequests: Rule = {
  name: "resource-requests",
  level: "advisory",
  scope: "resource",
  description: "Containers request CPU and memory.",
  *object(object) {
    const template = podTemplatePath(object);
    if (!template) return;
    const spec = [...template, "spec"];
    for (const [path, container] of containersAt(object, spec)) {
      // Kubernetes takes a limit as the request, and a pod may state either for all its containers.
      const stated = (name: string): boolean =>
        [path, spec].some((owner) =>
          ["requests", "limits"].some((key) => read(object, [...owner, "resources", key, name]) !== undefined),
        );
      const missing = ["cpu", "memory"].filter((name) => !stated(name));
      if (missing.length === 0) continue;
      const name = textAt(container, ["name"]) ?? "(unnamed)";
      const fix = "Set resources.requests, so that the scheduler, the autoscaler and Fargate can size for it.";
      yield { path, message: `container ${name} requests no ${missing.join(" or ")}. ${fix}` };
    }
  },
};
