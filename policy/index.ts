import { PolicyPack } from "@pulumi/policy";
import { createPolicies } from "./pack";

new PolicyPack("eks-observability", { policies: createPolicies() });
