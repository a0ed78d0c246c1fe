export { daemonSets } from "./daemon-sets";
export { disruption } from "./disruption";
export { scheduling } from "./fit";
export { memory } from "./memory";
