export * from "./dist/proof/testing";
