// A stand-in for a volume driver: it makes a volume where the scheduler puts the claim's pod, grows it, and deletes it.
import { type Api, pathOf } from "./api";

const ZONE = "topology.kubernetes.io/zone";

/** `drivers` names the provisioners that are installed. A claim of any other stays Pending. */
export async function provideClaim(api: Api, drivers: Set<string>, claim: any) {
  const { name, namespace, uid, annotations = {}, deletionTimestamp } = claim.metadata;
  const driver = annotations["volume.kubernetes.io/storage-provisioner"];
  const nodeName = annotations["volume.kubernetes.io/selected-node"];
  if (deletionTimestamp || !nodeName || !drivers.has(driver)) return;
  const capacity = claim.spec.resources.requests;
  if (claim.spec.volumeName) {
    if (claim.status.phase !== "Bound" || claim.status.capacity.storage === capacity.storage) return;
    await api.patch(`/api/v1/persistentvolumes/${claim.spec.volumeName}`, { spec: { capacity } });
    return api.patch(`${pathOf("persistentvolumeclaims", claim)}/status`, { status: { capacity } });
  }
  const { storageClassName, accessModes } = claim.spec;
  const { reclaimPolicy } = await api.find(`/apis/storage.k8s.io/v1/storageclasses/${storageClassName}`);
  const { labels } = (await api.find(`/api/v1/nodes/${nodeName}`)).metadata;
  const key = ZONE in labels ? ZONE : "kubernetes.io/hostname";
  await api.create("/api/v1/persistentvolumes", {
    metadata: { name: `pvc-${uid}`, annotations: { "pv.kubernetes.io/provisioned-by": driver } },
    spec: {
      ...{ capacity, accessModes, storageClassName, persistentVolumeReclaimPolicy: reclaimPolicy },
      claimRef: { kind: "PersistentVolumeClaim", name, namespace, uid },
      csi: { driver: "stand-in.invalid", volumeHandle: uid },
      nodeAffinity: {
        required: { nodeSelectorTerms: [{ matchExpressions: [{ key, operator: "In", values: [labels[key]] }] }] },
      },
    },
  });
}

export async function reclaimVolume(api: Api, drivers: Set<string>, volume: any) {
  const { metadata, spec, status } = volume;
  const due = status.phase === "Released" && spec.persistentVolumeReclaimPolicy === "Delete";
  if (due && !metadata.deletionTimestamp && drivers.has(metadata.annotations["pv.kubernetes.io/provisioned-by"]))
    await api.delete(pathOf("persistentvolumes", volume));
}
