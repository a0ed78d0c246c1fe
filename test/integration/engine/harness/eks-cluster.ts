import { ConstructResponse } from "@pulumi/pulumi/proto/provider_pb";
import { ResourceMonitorClient } from "@pulumi/pulumi/proto/resource_grpc_pb";
import { RegisterResourceOutputsRequest, RegisterResourceRequest } from "@pulumi/pulumi/proto/resource_pb";
import { unknownValue } from "@pulumi/pulumi/runtime/rpc";
import { Struct } from "google-protobuf/google/protobuf/struct_pb";
import { resourceReference } from "../../../../proof/plan/wire";
import packageJson from "../../../../package.json";
import { connect } from "./grpc";

/** A stand-in for the `eks.Cluster` component. Of the real one's children it registers only the control plane and its role. */
export async function constructCluster(request: any) {
  if (request.getType() !== "eks:index:Cluster") throw new Error(`No double for the component ${request.getType()}.`);
  const monitor = connect(ResourceMonitorClient, request.getMonitorendpoint());
  const register = (type: string, name: string, parent: string, inputs: any) =>
    new RegisterResourceRequest()
      .setType(type)
      .setName(name)
      .setParent(parent)
      .setObject(Struct.fromJavaScript(JSON.parse(JSON.stringify(inputs))))
      .setProtect(request.getProtect())
      .setAcceptsecrets(true)
      .setAcceptresources(true);
  try {
    const inputs = request.getInputs().toJavaScript();
    const component = await monitor.call(
      "registerResource",
      register(request.getType(), request.getName(), request.getParent(), inputs).setDependenciesList(
        request.getDependenciesList(),
      ),
    );
    const { name, version, privateSubnetIds: subnetIds, deletionProtection, enabledClusterLogTypes } = inputs;
    // The control plane waits for what its inputs came from, and not for the component's `dependsOn`.
    const sources = [...request.getInputdependenciesMap().values()].flatMap((input: any) => input.getUrnsList());
    const holder = `${request.getName()}-eksRole`;
    const serviceRole = await monitor.call(
      "registerResource",
      register("eks:index:ServiceRole", holder, component.getUrn(), {}),
    );
    const role = await monitor.call(
      "registerResource",
      register("aws:iam/role:Role", `${holder}-role`, serviceRole.getUrn(), { description: "A stand-in" })
        .setCustom(true)
        .setVersion(packageJson.dependencies["@pulumi/aws"]),
    );
    const cluster = await monitor.call(
      "registerResource",
      register("aws:eks/cluster:Cluster", `${request.getName()}-eksCluster`, component.getUrn(), {
        name,
        version,
        roleArn: role.getObject().toJavaScript().arn,
        vpcConfig: { subnetIds },
        deletionProtection,
        enabledClusterLogTypes,
      })
        .setCustom(true)
        .setVersion(packageJson.dependencies["@pulumi/aws"])
        .setDependenciesList([...new Set<string>(sources), role.getUrn()]),
    );

    const issuer = cluster.getObject().toJavaScript().identities?.[0].oidcs[0].issuer;
    const state = Struct.fromJavaScript({
      eksCluster: resourceReference(cluster.getUrn(), cluster.getId()) as any,
      oidcProviderUrl: issuer ?? unknownValue,
      oidcIssuer: issuer?.replace("https://", "") ?? unknownValue,
    });
    await monitor.call(
      "registerResourceOutputs",
      new RegisterResourceOutputsRequest().setUrn(component.getUrn()).setOutputs(state),
    );
    const response = new ConstructResponse().setUrn(component.getUrn()).setState(state);
    for (const output of state.getFieldsMap().keys()) {
      const dependencies = new ConstructResponse.PropertyDependencies().setUrnsList([cluster.getUrn()]);
      response.getStatedependenciesMap().set(output, dependencies);
    }
    return response;
  } finally {
    monitor.close();
  }
}
