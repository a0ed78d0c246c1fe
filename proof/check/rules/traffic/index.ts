export { addresses } from "./addresses";
export { networkPolicies } from "./network-policies";
export { paths } from "./paths";
export { receivers } from "./receivers";
export { exposure } from "./exposure";
