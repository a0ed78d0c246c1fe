import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import { after, Component } from "../support/component";
import type { TagArgs } from "./common";
import { planSubnets } from "./subnets";

export interface PrivateSubnet {
  id: pulumi.Input<string>;
  zone: pulumi.Input<string>;
}

/** What a cluster needs of a VPC. `Network` is one; so is a description of your own VPC. */
export interface ClusterNetwork {
  vpcId: pulumi.Input<string>;
  /** One for each zone, each with a route to the internet through NAT. */
  privateSubnets: PrivateSubnet[];
}

export interface NetworkArgs extends TagArgs {
  /**
   * The VPC's range, from /16 to /22.
   * @default "10.0.0.0/16"
   */
  cidr?: string;
  /**
   * How many of the region's zones to use, or their names.
   * @default 2
   * @example ["us-west-2a", "us-west-2b", "us-west-2c"]
   */
  zones?: 2 | 3 | string[];
  /**
   * One NAT gateway costs least; one a zone keeps the others online when a zone is lost.
   * @default "single"
   */
  natGateways?: "single" | "per-zone";
}

/** Zones in which EKS cannot place a control plane. */
const ZONES_WITHOUT_EKS = ["use1-az3", "usw1-az2", "cac1-az3"];

/** A VPC with a public and a private subnet in each zone, NAT, and a gateway endpoint for S3. */
export class Network extends Component implements ClusterNetwork {
  readonly vpc: aws.ec2.Vpc;
  readonly vpcId: pulumi.Output<string>;
  /** Whatever uses one of these ids also waits for the routes, without which nodes cannot join. */
  readonly privateSubnets: PrivateSubnet[];
  readonly publicSubnets: aws.ec2.Subnet[];
  readonly natGateways: aws.ec2.NatGateway[] = [];

  constructor(
    private readonly name: string,
    private readonly args: NetworkArgs = {},
    opts?: pulumi.ComponentResourceOptions,
  ) {
    super("aws:Network", name, opts);
    const { cidr = "10.0.0.0/16", zones = 2 } = args;
    const ranges = planSubnets(cidr, typeof zones === "number" ? zones : zones.length);
    const zoneNames = typeof zones === "number" ? this.firstZones(zones) : pulumi.output(zones);
    const zone = (index: number): pulumi.Output<string> => zoneNames.apply((names) => String(names[index]));

    this.vpc = new aws.ec2.Vpc(
      name,
      { cidrBlock: cidr, enableDnsHostnames: true, enableDnsSupport: true, tags: this.tags("vpc") },
      this.child(),
    );
    this.vpcId = this.vpc.id;

    const internet = new aws.ec2.InternetGateway(
      name,
      { vpcId: this.vpcId, tags: this.tags("internet") },
      this.child(),
    );
    const publicRoutes = this.routeTable("public", { gatewayId: internet.id });
    const publicZones = ranges.map((range, index) =>
      this.subnet("public", index, range.public, zone(index), publicRoutes.table),
    );
    this.publicSubnets = publicZones.map(({ subnet }) => subnet);

    for (const [index, { subnet, association }] of publicZones
      .slice(0, args.natGateways === "per-zone" ? undefined : 1)
      .entries()) {
      this.natGateways.push(this.natGateway(index, subnet, [association, publicRoutes.route]));
    }

    const privateZones = ranges.map((range, index) => {
      const routes = this.routeTable(`private-${index}`, {
        natGatewayId: (this.natGateways[index] ?? this.natGateways[0])?.id,
      });
      return { ...routes, ...this.subnet("private", index, range.private, zone(index), routes.table) };
    });
    const s3 = this.s3Endpoint(privateZones.map(({ table }) => table));
    this.privateSubnets = privateZones.map(({ subnet, route, association }, index) => ({
      id: after(subnet.id, [route, association, s3]),
      zone: zone(index),
    }));
    this.registerOutputs({ vpcId: this.vpcId });
  }

  private tags(part: string): Record<string, string> {
    return { ...this.args.tags, Name: `${this.name}-${part}` };
  }

  private firstZones(count: number): pulumi.Output<string[]> {
    // Filtering on the zone's state would move every subnet on the day a zone is impaired.
    const filters = [{ name: "opt-in-status", values: ["opt-in-not-required"] }];
    return aws
      .getAvailabilityZonesOutput({ filters, excludeZoneIds: ZONES_WITHOUT_EKS }, { parent: this })
      .apply(({ names }) => {
        if (names.length >= count) return names.toSorted().slice(0, count);
        throw new pulumi.RunError(
          `The network needs ${count} zones, but EKS can use only ${names.join(", ")} here. Use fewer zones or another region.`,
        );
      });
  }

  private routeTable(
    part: string,
    target: Pick<aws.ec2.RouteArgs, "gatewayId" | "natGatewayId">,
  ): { table: aws.ec2.RouteTable; route: aws.ec2.Route } {
    const name = `${this.name}-${part}`;
    const table = new aws.ec2.RouteTable(name, { vpcId: this.vpcId, tags: this.tags(part) }, this.child());
    const route = new aws.ec2.Route(
      name,
      { routeTableId: table.id, destinationCidrBlock: "0.0.0.0/0", ...target },
      this.child(),
    );
    return { table, route };
  }

  private subnet(
    kind: "public" | "private",
    index: number,
    cidrBlock: string,
    availabilityZone: pulumi.Input<string>,
    routes: aws.ec2.RouteTable,
  ): { subnet: aws.ec2.Subnet; association: aws.ec2.RouteTableAssociation } {
    const name = `${this.name}-${kind}-${index}`;
    const tags = {
      ...this.tags(`${kind}-${index}`),
      [kind === "public" ? "kubernetes.io/role/elb" : "kubernetes.io/role/internal-elb"]: "1",
    };
    const subnet = new aws.ec2.Subnet(name, { vpcId: this.vpcId, cidrBlock, availabilityZone, tags }, this.child());
    return {
      subnet,
      association: new aws.ec2.RouteTableAssociation(
        name,
        { subnetId: subnet.id, routeTableId: routes.id },
        this.child(),
      ),
    };
  }

  private natGateway(index: number, subnet: aws.ec2.Subnet, dependsOn: pulumi.Resource[]): aws.ec2.NatGateway {
    const name = `${this.name}-nat-${index}`;
    const tags = this.tags(`nat-${index}`);
    const address = new aws.ec2.Eip(name, { domain: "vpc", tags }, this.child({ dependsOn }));
    return new aws.ec2.NatGateway(
      name,
      { subnetId: subnet.id, allocationId: address.allocationId, tags },
      this.child({ dependsOn }),
    );
  }

  /** Keeps Loki's and Tempo's traffic off NAT, which charges by the gigabyte. It has no policy: ECR's layers are in S3 too. */
  private s3Endpoint(tables: aws.ec2.RouteTable[]): aws.ec2.VpcEndpoint {
    const { region } = aws.getRegionOutput({}, { parent: this });
    return new aws.ec2.VpcEndpoint(
      `${this.name}-s3`,
      {
        vpcId: this.vpcId,
        vpcEndpointType: "Gateway",
        serviceName: pulumi.interpolate`com.amazonaws.${region}.s3`,
        routeTableIds: tables.map(({ id }) => id),
        tags: this.tags("s3"),
      },
      this.child(),
    );
  }
}
