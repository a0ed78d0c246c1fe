import * as k8s from "@pulumi/kubernetes";
import type { Platform } from "./platform";
import { remoteWriteOf } from "./remote-write";
import { DEFAULT_LOCAL_CLASS } from "./settings/adoption";
import type { Settings } from "./settings/resolve";

/** Any cluster in the kubeconfig. The context is always named, so that the current one is never deployed to by chance. */
export function localPlatform(
  settings: Settings,
  { context, storageClass = DEFAULT_LOCAL_CLASS }: NonNullable<Settings["local"]>,
): Platform {
  return {
    provider: new k8s.Provider("local", { context }),
    storageClass,
    ready: [],
    stores: {},
    remoteWrite: remoteWriteOf(settings),
    outputs: { context },
  };
}
