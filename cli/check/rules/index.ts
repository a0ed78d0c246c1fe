import type { Check } from "../rule";
import { autoscaling } from "./autoscaling";
import { configs } from "./configs";
import { dataSources } from "./data-sources";
import { eks } from "./eks";
import { identity } from "./identity";
import { mirrors } from "./mirrors";
import { monitors } from "./monitors";
import { overrides } from "./overrides";
import { ownership } from "./ownership";
import { policies } from "./policies";
import { queries } from "./queries";
import { references } from "./references";
import { daemonSets, disruption, memory, scheduling } from "./scheduling";
import { schemas } from "./schemas";
import { stores } from "./stores";
import { addresses, networkPolicies, receivers } from "./traffic";

/** In the order of their findings: what was mistyped comes before what it broke. */
export const CHECKS: Check[] = [
  ...[overrides, schemas, configs, stores, ownership],
  ...[references, addresses, dataSources, receivers, monitors, networkPolicies, identity],
  ...[scheduling, daemonSets, memory, disruption, queries, autoscaling, eks, mirrors, policies],
];
