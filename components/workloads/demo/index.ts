export { Demo, type DemoArgs } from "./demo";
export { DEMO_FARGATE_PROFILE } from "./placement";
