// Node groups alone, in a cluster that is there, with the stack's `nodes` as their arguments.
// Its paths are those of the harness's copy of the project.
import * as pulumi from "@pulumi/pulumi";
import { NodeGroups } from "../../components/aws/node-groups";

const subnets = ["a", "b"].map((letter) => ({ id: `subnet-${letter}`, zone: `us-west-2${letter}` }));
const cluster: any = { name: "shared", version: "1.36" };

new NodeGroups("nodes", { ...new pulumi.Config().requireObject<object>("nodes"), cluster, subnets });
