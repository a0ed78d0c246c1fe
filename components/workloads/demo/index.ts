export { Demo } from "./demo";
export type { DemoArgs } from "./options";
export { DEMO_FARGATE_PROFILE } from "./placement";
