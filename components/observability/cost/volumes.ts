import { HOURS_PER_MONTH, PRICES } from "../../aws/prices";
import type { Recording } from "../../contracts/alerts";
import { atRegionalPrices } from "../../contracts/cost";
import { KSM } from "../common/pod-queries";
import { labelOfEach, withCopy, withDefault, withLabel } from "./labels";
import { ITEMS, COST_METRICS as M } from "./metrics";

const VOLUME = "persistentvolume";

const volumes = (...matchers: string[]): string => `kube_persistentvolume_info{${[KSM, ...matchers].join(", ")}}`;

/** The add-on's driver, Auto Mode's, or the plugin that Kubernetes once had. Others, such as EFS, bill by other rules. */
const ON_EBS = `${volumes('csi_driver=~"ebs.csi.aws.com|ebs.csi.eks.amazonaws.com"')} or ${volumes('ebs_volume_id!=""')}`;

const classOf = (found: string, pricing: string): string =>
  withLabel(withDefault(labelOfEach(VOLUME, "storageclass", found), "storageclass", "none"), "pricing", pricing);

/** EBS makes volumes in whole GiB. */
const SIZES = `ceil(max by (${VOLUME}) (kube_persistentvolume_capacity_bytes{${KSM}}) / 2^30) * 2^30`;
const CLASSES = `(${classOf(ON_EBS, "gp3")} or on (${VOLUME}) ${classOf(volumes(), "unpriced")})`;

/** A released volume still names the claim that it had. */
const BOUND = `kube_persistentvolume_claim_ref{${KSM}} and on (${VOLUME}) kube_persistentvolume_status_phase{phase="Bound"} == 1`;
const OWNERS = `(${labelOfEach(VOLUME, "namespace", withCopy(BOUND, "namespace", "claim_namespace"))} or on (${VOLUME}) group by (${VOLUME}) (${volumes()}))`;

export const VOLUME_RULES: Recording[] = [
  {
    record: M.volumeSize,
    expr: `sum by (namespace, storageclass, pricing) (${SIZES}
* on (${VOLUME}) group_left (storageclass, pricing) ${CLASSES}
* on (${VOLUME}) group_left (namespace) ${OWNERS})`,
  },
  {
    record: M.cost,
    labels: { item: ITEMS.volumes },
    expr: atRegionalPrices(
      `sum by (namespace, storageclass) (${M.volumeSize}{pricing="gp3"}) / 2^30 * ${PRICES.gp3GbMonth} / ${HOURS_PER_MONTH}`,
    ),
  },
];
