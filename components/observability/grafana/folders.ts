import type { Values } from "../../../lib/values";
import { OPERATOR_RELEASE } from "../../contracts/addresses";
import { FOLDER_ANNOTATION } from "../../contracts/dashboards";
import type { Site } from "../../contracts/site";
import { derive, inputAt, type MaybeOutput } from "../../support/outputs";

const PROVIDER = [OPERATOR_RELEASE, "grafana", "sidecar", "dashboards", "provider"];

/** The dashboard sidecar's values that give each team a folder. Where `helmValues` arrange the folders, they stay so. */
export function folderValues({ helmValues }: Site): Values {
  const stated = ["folder", "folderUid", "foldersFromFilesStructure"].map((key) =>
    inputAt(helmValues, [...PROVIDER, key]),
  );
  const unlessArranged = <Value>(value: Value): MaybeOutput<Value | undefined> =>
    derive(stated, (known) => (known.some((one) => one !== undefined) ? undefined : value));
  return {
    folderAnnotation: unlessArranged(FOLDER_ANNOTATION),
    provider: { foldersFromFilesStructure: unlessArranged(true) },
  };
}
