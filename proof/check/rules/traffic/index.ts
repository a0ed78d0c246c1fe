export { addresses } from "./addresses";
export { networkPolicies } from "./network-policies";
export { receivers } from "./receivers";
export { exposure } from "./exposure";
